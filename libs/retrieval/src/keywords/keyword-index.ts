import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { setImmediate as breathe } from 'node:timers/promises';
import { currentWorkspaceId } from '#context';
import { Database, sql, type Transaction } from '#database';
import { DocumentParts, type PartIndex, type StoredPart } from '#documents';
import { queryTermsOf, termsOf } from '#text';
import type { Hit, Scope } from '../hit.js';
import { partsIn, searchableTextOf } from '../searchable.js';
import { Bm25, type Corpus } from './bm25.js';
import { postingsOf } from './postings.js';

const MAX_QUERY_TERMS = 512;
/** Postings that are scored before other work gets its turn. */
const BYTES_AT_A_STRETCH = 500_000;
/** From this many parts on, a few seconds' uploads hardly change a corpus's averages. */
const STEADY_PARTS = 1000;

interface Found {
  /** Null in the one row that lists the parts that are not live. */
  readonly term: string | null;
  readonly postings: Buffer | null;
  readonly hidden: string[] | null;
}

/** How often each term stands in the query. */
function weightsOf(query: string): Map<string, number> {
  const weights = new Map<string, number>();
  for (const term of queryTermsOf(query)) {
    if (weights.size < MAX_QUERY_TERMS || weights.has(term))
      weights.set(term, (weights.get(term) ?? 0) + 1);
  }
  return weights;
}

/** BM25 over a postings table. Under row-level security Postgres would not use a GIN index. */
@Injectable()
export class KeywordIndex implements PartIndex {
  private readonly corpora = new LRUCache<string, Corpus>({ max: 1000, ttl: 5000 });

  constructor(
    private readonly database: Database,
    parts: DocumentParts,
  ) {
    parts.register(this);
  }

  async add({ id, collection, chunks }: StoredPart, transaction: Transaction): Promise<void> {
    const terms = chunks.map((chunk) => termsOf(searchableTextOf(chunk)));
    const postings = postingsOf(terms);
    const hits = [...postings.values()].map((bytes) => Buffer.from(bytes).toString('hex'));
    const termCount = terms.reduce((sum, { length }) => sum + length, 0);
    // No term has a space in it.
    await transaction.query(sql`
      WITH indexed AS (
        INSERT INTO indexed_parts (part_id, collection, chunk_count, term_count)
        VALUES (${id}, ${collection}, ${chunks.length}, ${termCount})
      )
      INSERT INTO postings (part_id, collection, term, hits)
      SELECT ${id}, ${collection}, term, decode(hits, 'hex')
      FROM unnest(string_to_array(${[...postings.keys()].join(' ')}, ' '),
                  string_to_array(${hits.join(' ')}, ' ')) AS posting (term, hits)`);
  }

  async search(query: string, scope: Scope, count: number): Promise<Hit[]> {
    const weights = weightsOf(query);
    if (weights.size === 0) return [];
    // One statement, so that the postings and what is live are of the same moment.
    const found = await this.database.query(sql<Found>`
      SELECT wanted.term, NULL::bigint[] AS hidden, (
        SELECT string_agg(int8send(part_id) || hits, '') FROM postings
        WHERE collection = ${scope.collection} AND term = wanted.term
      ) AS postings
      FROM unnest(${[...weights.keys()]}::text[]) AS wanted (term)
      UNION ALL SELECT NULL, ARRAY(SELECT id FROM document_parts WHERE NOT live), NULL`);
    const [corpus, allowed] = await Promise.all([
      this.corpusOf(scope.collection),
      this.taggedParts(scope),
    ]);
    if (corpus.terms === 0) return [];

    const scores = new Bm25(
      corpus,
      new Set(found.flatMap(({ hidden }) => hidden?.map(Number) ?? [])),
    );
    let scored = 0;
    for (const { term, postings } of found) {
      if (term === null || postings === null) continue;
      scores.add(postings, weights.get(term) ?? 1);
      if ((scored += postings.length) > BYTES_AT_A_STRETCH) scored = await breathe(0);
    }
    return scores.best(count, allowed);
  }

  private async corpusOf(collection: string): Promise<Corpus> {
    const key = `${currentWorkspaceId()} ${collection}`;
    const known = this.corpora.get(key);
    if (known) return known;
    const [corpus = { parts: 0, chunks: 0, terms: 0 }] = await this.database.query(sql<Corpus>`
      SELECT count(*) AS parts, coalesce(sum(chunk_count), 0) AS chunks, coalesce(sum(term_count), 0) AS terms
      FROM indexed_parts
      WHERE collection = ${collection} AND part_id NOT IN (SELECT id FROM document_parts WHERE NOT live)`);
    if (corpus.parts >= STEADY_PARTS) this.corpora.set(key, corpus);
    return corpus;
  }

  private async taggedParts(scope: Scope): Promise<Set<number> | undefined> {
    if (scope.tags.length === 0) return undefined;
    const parts = await this.database.query(sql<{ id: number }>`SELECT part.id ${partsIn(scope)}`);
    return new Set(parts.map(({ id }) => id));
  }
}
