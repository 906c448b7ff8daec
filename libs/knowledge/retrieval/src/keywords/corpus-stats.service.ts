import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { currentWorkspaceId } from '#platform/context';
import { Database, sql } from '#platform/database';
import { ENGLISH, type Language, LANGUAGES } from './analysis/languages.js';
import type { CorpusStats } from './bm25-ranker.js';

/** From this many parts on, a few seconds' uploads hardly change a corpus's averages. */
const STEADY_PARTS = 1000;

/** Written as `NOT IN` because few parts are not live. */
export const IS_LIVE = sql`part_id NOT IN (SELECT id FROM document_parts WHERE NOT live)`;

export interface Corpus extends CorpusStats {
  /** The commonest first. They include English, and the languages of drafts, which may go live at once. */
  readonly languages: readonly Language[];
}

@Injectable()
export class CorpusStatsService {
  private readonly corpora = new LRUCache<string, Corpus>({ max: 1000, ttl: 5000 });

  constructor(private readonly database: Database) {}

  async get(collection: string): Promise<Corpus> {
    const key = `${currentWorkspaceId()} ${collection}`;
    const known = this.corpora.get(key);
    if (known) return known;
    const rows = await this.database.query(sql<CorpusStats & { language: string }>`
      SELECT language, count(*) FILTER (WHERE is_live) AS parts,
        coalesce(sum(chunk_count) FILTER (WHERE is_live), 0) AS chunks,
        coalesce(sum(term_count) FILTER (WHERE is_live), 0) AS terms
      FROM (SELECT *, ${IS_LIVE} AS is_live FROM indexed_parts WHERE collection = ${collection} OFFSET 0) part
      GROUP BY language ORDER BY parts DESC, language`);
    const total = (name: keyof CorpusStats): number =>
      rows.reduce((sum, row) => sum + row[name], 0);
    const found = rows.flatMap(({ language }) => LANGUAGES.filter(({ code }) => code === language));
    const languages = [...new Set([...found, ENGLISH])];
    const corpus = {
      parts: total('parts'),
      chunks: total('chunks'),
      terms: total('terms'),
      languages,
    };
    if (corpus.parts >= STEADY_PARTS) this.corpora.set(key, corpus);
    return corpus;
  }
}
