import { Injectable } from '@nestjs/common';
import { Database, sql } from '#platform/database';
import { partIdOfKey, positionOfKey, type SearchHit } from './search-hit.js';
import type { SearchResult } from './search.view.js';

type Passage = Omit<SearchResult, 'score' | 'similarity'> & { readonly rank: number };

@Injectable()
export class PassagesRepository {
  constructor(private readonly database: Database) {}

  /** Reads the hits' passages in order, leaving out those whose part is no longer live. */
  async findByHits(hits: readonly SearchHit[]): Promise<SearchResult[]> {
    if (hits.length === 0) return [];
    const keys = hits.map(({ key }) => key);
    // Each LIMIT forces a look-up by key, whatever the statistics say about this workspace.
    const passages = await this.database.query(sql<Passage>`
      SELECT rank, document_id, filename, first_chunk + hit.position AS chunk_index, content, page, headers
      FROM unnest(${keys.map(partIdOfKey)}::bigint[], ${keys.map(positionOfKey)}::smallint[])
          WITH ORDINALITY AS hit (part_id, position, rank),
        LATERAL (SELECT document_id, first_chunk FROM document_parts WHERE id = hit.part_id AND live LIMIT 1) part,
        LATERAL (SELECT filename FROM documents WHERE id = part.document_id LIMIT 1) document,
        LATERAL (SELECT content, page, headers FROM document_chunks
                 WHERE part_id = hit.part_id AND position = hit.position LIMIT 1) chunk
      ORDER BY rank`);
    return passages.map(({ rank, document_id, filename, chunk_index, content, page, headers }) => {
      const { score = 0, similarity = null } = hits[rank - 1] ?? {};
      return { document_id, filename, chunk_index, content, score, similarity, page, headers };
    });
  }
}
