import { Injectable } from '@nestjs/common';
import { Database, sql } from '#platform/database';
import { partIdOfKey, positionOfKey, type SearchHit, type SearchScope } from './search-hit.js';
import type { SearchResult } from './search.view.js';
import { documentConditionOf } from './searchable.js';

type Passage = Omit<SearchResult, 'score' | 'similarity'> & { readonly rank: number };

@Injectable()
export class PassagesRepository {
  constructor(private readonly database: Database) {}

  /** Reads the hits' passages in order, leaving out those that are no longer live or in the scope. */
  async findByHits(hits: readonly SearchHit[], scope: SearchScope): Promise<SearchResult[]> {
    if (hits.length === 0) return [];
    const keys = hits.map(({ key }) => key);
    // Each LIMIT forces a look-up by key, whatever the statistics say about this workspace.
    const passages = await this.database.query(sql<Passage>`
      SELECT rank, document_id, document.*, first_chunk + hit.position AS chunk_index, content, page, headers
      FROM unnest(${keys.map(partIdOfKey)}::bigint[], ${keys.map(positionOfKey)}::smallint[])
          WITH ORDINALITY AS hit (part_id, position, rank),
        LATERAL (SELECT document_id, first_chunk FROM document_parts WHERE id = hit.part_id AND live LIMIT 1) part,
        LATERAL (SELECT filename, external_id, title, source_url, searched_metadata AS metadata FROM documents
                 WHERE id = part.document_id AND ${documentConditionOf(scope) ?? sql`true`} LIMIT 1) document,
        LATERAL (SELECT content, page, headers FROM document_chunks
                 WHERE part_id = hit.part_id AND position = hit.position LIMIT 1) chunk
      ORDER BY rank`);
    return passages.map(({ rank, ...passage }) => {
      const { score = 0, similarity = null } = hits[rank - 1] ?? {};
      return { ...passage, score, similarity };
    });
  }
}
