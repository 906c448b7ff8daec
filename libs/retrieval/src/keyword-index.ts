import { Injectable } from '@nestjs/common';
import { Database, json, sql, type Transaction } from '#database';
import { type Chunk, type ChunkIndex, DocumentProcessing } from '#documents';
import { termsOf } from '#text';
import type { SearchResult } from './search.view.js';

/** BM25 over a postings table. Under row-level security Postgres would not use a GIN index. */
@Injectable()
export class KeywordIndex implements ChunkIndex {
  constructor(
    private readonly database: Database,
    processing: DocumentProcessing,
  ) {
    processing.register(this);
  }

  async add(documentId: number, chunks: readonly Chunk[], transaction: Transaction): Promise<void> {
    const terms = chunks.map(({ content, headers }) =>
      termsOf([...Object.values(headers), content].join('\n')),
    );
    await transaction.query(sql`
      INSERT INTO indexed_documents (document_id, chunk_count, term_count)
      VALUES (${documentId}, ${chunks.length}, ${terms.flat().length})`);
    await transaction.query(sql`
      INSERT INTO postings (term, document_id, chunk_index, frequency, chunk_length)
      SELECT term, ${documentId}, position - 1, count(*), min(length)
      FROM jsonb_array_elements(${json(terms)}) WITH ORDINALITY AS chunks (terms, position),
        jsonb_array_length(terms) AS length, jsonb_array_elements_text(terms) AS term
      GROUP BY position, term`);
  }

  /** With BM25's usual constants: k1 = 1.2 and b = 0.75. */
  search(query: string, limit: number): Promise<SearchResult[]> {
    return this.database.query(sql<SearchResult>`
      WITH corpus AS (
        SELECT sum(chunk_count)::float8 AS chunks, sum(term_count)::float8 AS terms
        FROM indexed_documents
      ), matches AS (
        SELECT *, count(*) OVER (PARTITION BY term) AS holders
        FROM postings WHERE term = ANY(${termsOf(query)})
      ), ranked AS (
        SELECT document_id, chunk_index, sum(
          ln(1 + (chunks - holders + 0.5) / (holders + 0.5)) * frequency * 2.2
            / (frequency + 1.2 * (0.25 + 0.75 * chunk_length * chunks / terms))) AS score
        FROM matches, corpus
        GROUP BY document_id, chunk_index
        ORDER BY score DESC, document_id, chunk_index LIMIT ${limit}
      )
      SELECT document_id, filename, chunk_index, content, score,
        NULL AS similarity, NULL AS page, headers
      FROM ranked JOIN document_chunks USING (document_id, chunk_index)
        JOIN documents ON documents.id = document_id
      ORDER BY score DESC, document_id, chunk_index`);
  }
}
