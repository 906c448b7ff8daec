import { setImmediate as breathe } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { type PartIndex, PartIndexRegistry, type StoredPart } from '#knowledge/documents';
import { currentWorkspaceId } from '#platform/context';
import { Database, json, sql, type Transaction } from '#platform/database';
import { indexTerms, queryTerms } from '#platform/text';
import type { SearchHit, SearchScope } from '../search-hit.js';
import { documentConditionOf, searchablePartsClause, searchableTextOf } from '../searchable.js';
import { Bm25Ranker, type CorpusStats } from './bm25-ranker.js';
import { postingsOf } from './postings.js';

const MAX_QUERY_TERMS = 512;
/** From this many parts on, a few seconds' uploads hardly change a corpus's averages. */
const STEADY_PARTS = 1000;

/** Written as `NOT IN` because few parts are not live. */
const IS_LIVE = sql`part_id NOT IN (SELECT id FROM document_parts WHERE NOT live)`;

/** How often each term occurs in the query. */
function weightsOf(query: string): Map<string, number> {
  const weights = new Map<string, number>();
  for (const term of queryTerms(query)) {
    if (weights.size < MAX_QUERY_TERMS || weights.has(term))
      weights.set(term, (weights.get(term) ?? 0) + 1);
  }
  return weights;
}

/** BM25 over a postings table. Under row-level security Postgres would not use a GIN index. */
@Injectable()
export class KeywordIndexRepository implements PartIndex {
  private readonly corpora = new LRUCache<string, CorpusStats>({ max: 1000, ttl: 5000 });

  constructor(
    private readonly database: Database,
    indexes: PartIndexRegistry,
  ) {
    indexes.register(this);
  }

  async add(
    parts: readonly StoredPart[],
    collection: string,
    transaction: Transaction,
  ): Promise<void> {
    const postings = new Map<string, string>();
    const sizes = [];
    for (const { id, chunks } of parts) {
      const terms = chunks.map((chunk) => indexTerms(searchableTextOf(chunk)));
      for (const [term, hex] of postingsOf(id, terms))
        postings.set(term, (postings.get(term) ?? '') + hex);
      sizes.push({ id, chunks: chunks.length, terms: terms.flat().length });
      await breathe();
    }
    // A term has one row for all these parts, under the first part's id, since they go live and
    // retire together. Terms hold no spaces, so a space can separate them.
    await transaction.query(sql`
      WITH indexed AS (
        INSERT INTO indexed_parts (collection, part_id, chunk_count, term_count)
        SELECT ${collection}, * FROM json_to_recordset(${json(sizes)}) AS size (id bigint, chunks integer, terms integer)
      )
      INSERT INTO postings (part_id, collection, term, hits)
      SELECT ${parts[0]?.id}, ${collection}, term, decode(hits, 'hex')
      FROM unnest(string_to_array(${[...postings.keys()].join(' ')}, ' '),
                  string_to_array(${[...postings.values()].join(' ')}, ' ')) AS posting (term, hits)`);
  }

  async search(query: string, scope: SearchScope, count: number): Promise<SearchHit[]> {
    const weights = weightsOf(query);
    if (weights.size === 0) return [];
    // One statement, so that the postings and the filter see the same version of a document.
    const allowedParts = documentConditionOf(scope)
      ? sql`ARRAY(SELECT part.id::float8 ${searchablePartsClause(scope)})`
      : sql`NULL`;
    const found = await this.database.query(sql<{
      term: string;
      postings: Buffer | null;
      allowed: number[] | null;
    }>`
      SELECT wanted.term, CASE WHEN number = 1 THEN ${allowedParts} END AS allowed, (
        SELECT string_agg(hits, '') FROM postings
        WHERE collection = ${scope.collection} AND term = wanted.term AND ${IS_LIVE}
      ) AS postings
      FROM unnest(${[...weights.keys()]}::text[]) WITH ORDINALITY AS wanted (term, number)`);
    const corpus = await this.getCorpusStats(scope.collection);
    const allowed = found[0]?.allowed ? new Set(found[0].allowed) : undefined;
    if (corpus.terms === 0) return [];
    const terms = found.flatMap(({ term, postings }) =>
      postings ? { postings, weight: weights.get(term) ?? 1 } : [],
    );
    return new Bm25Ranker(corpus, terms, count, allowed).rank();
  }

  private async getCorpusStats(collection: string): Promise<CorpusStats> {
    const key = `${currentWorkspaceId()} ${collection}`;
    const known = this.corpora.get(key);
    if (known) return known;
    const [corpus = { parts: 0, chunks: 0, terms: 0 }] = await this.database.query(sql<CorpusStats>`
      SELECT count(*) AS parts, coalesce(sum(chunk_count), 0) AS chunks, coalesce(sum(term_count), 0) AS terms
      FROM indexed_parts
      WHERE collection = ${collection} AND ${IS_LIVE}`);
    if (corpus.parts >= STEADY_PARTS) this.corpora.set(key, corpus);
    return corpus;
  }
}
