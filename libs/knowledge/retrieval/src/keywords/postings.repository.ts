import { setImmediate as breathe } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import type { DocumentRow } from '#knowledge/documents';
import { Database, json, sql, type Transaction } from '#platform/database';
import { splitWords } from '#platform/text';
import type { SearchScope } from '../search-hit.js';
import { documentConditionOf, searchablePartsClause, searchableTextOf } from '../searchable.js';
import { ANALYSIS_VERSION, indexTermsOf } from './analysis/index-terms.js';
import { detectLanguage } from './analysis/languages.js';
import type { TermGroup } from './analysis/query-terms.js';
import { IS_LIVE } from './corpus-stats.service.js';
import { mergePostings, postingsOf } from './postings.js';

const MAX_COMPLETIONS = 24;

export type NamedDocument = Pick<DocumentRow, 'collection' | 'filename' | 'title'>;

export interface PartText {
  readonly id: number;
  readonly chunks: readonly { headers: Record<string, string>; content: string }[];
}

export interface FoundPostings {
  /** For each group. Empty where nothing matches. */
  readonly postings: Buffer[];
  /** The parts that pass the scope's filters, if it has any. */
  readonly allowed?: ReadonlySet<number>;
}

/** A short number is only a counter, as in `12.pdf`. A title that the text has is not counted twice. */
function namesOf({ filename, title }: NamedDocument, text: string): string {
  const name = filename.replace(/\.\w{1,8}$/, '').replace(/^\d{1,4}$/, '');
  return [name, title ?? ''].filter((one) => !text.includes(one)).join('\n');
}

/** The keyword index: a table of postings. Under row-level security Postgres would not use a GIN index. */
@Injectable()
export class PostingsRepository {
  constructor(private readonly database: Database) {}

  /** The first chunk of each part is indexed with the document's name and title. */
  async add(
    parts: readonly PartText[],
    document: NamedDocument,
    transaction: Transaction,
  ): Promise<void> {
    const postings = new Map<string, string>();
    const sizes = [];
    for (const { id, chunks } of parts) {
      const words = chunks
        .map(searchableTextOf)
        .map((text, at) =>
          splitWords(at === 0 ? `${text}\n${namesOf(document, text)}` : text, 'index'),
        );
      const language = detectLanguage(words.flat());
      const terms = words.map((own) => indexTermsOf(own, language));
      for (const [term, hex] of postingsOf(id, terms))
        postings.set(term, (postings.get(term) ?? '') + hex);
      const length = terms.reduce((sum, chunk) => sum + chunk.length, 0);
      sizes.push({ id, chunks: chunks.length, length, language: language.code });
      await breathe();
    }
    const collection = document.collection ?? '';
    // A term has one row for all these parts, under the first part's id, since they go live and
    // retire together. Terms hold no spaces, so a space can separate them.
    await transaction.query(sql`
      WITH indexed AS (
        INSERT INTO indexed_parts (collection, analysis_version, part_id, chunk_count, term_count, language)
        SELECT ${collection}, ${ANALYSIS_VERSION}, * FROM json_to_recordset(${json(sizes)})
          AS size (id bigint, chunks integer, length integer, language text)
      )
      INSERT INTO postings (part_id, collection, term, hits)
      SELECT ${parts[0]?.id}, ${collection}, term, decode(hits, 'hex')
      FROM unnest(string_to_array(${[...postings.keys()].join(' ')}, ' '),
                  string_to_array(${[...postings.values()].join(' ')}, ' ')) AS posting (term, hits)`);
  }

  async find(groups: readonly TermGroup[], scope: SearchScope): Promise<FoundPostings> {
    const completions = await this.complete(
      groups.flatMap(({ prefixes = [] }) => prefixes),
      scope.collection,
    );
    const termsByGroup = groups.map(({ terms, prefixes = [] }) => [
      ...new Set([...terms, ...prefixes.flatMap((prefix) => completions.get(prefix) ?? [])]),
    ]);
    // One statement, so that the postings and the filter see the same version of a document.
    const allowedParts = documentConditionOf(scope)
      ? sql`ARRAY(SELECT part.id::float8 ${searchablePartsClause(scope)})`
      : sql`NULL::float8[]`;
    const [filter, ...rows] = await this.database.query(sql<{
      term: string;
      postings: Buffer;
      allowed: number[] | null;
    }>`
      SELECT '' AS term, NULL::bytea AS postings, ${allowedParts} AS allowed
      UNION ALL
      SELECT wanted.term, found.postings, NULL
      FROM unnest(${[...new Set(termsByGroup.flat())]}::text[]) AS wanted (term), LATERAL (
        SELECT string_agg(hits, '') AS postings FROM postings
        WHERE collection = ${scope.collection} AND term = wanted.term AND ${IS_LIVE}
      ) found
      WHERE found.postings IS NOT NULL
      ORDER BY term`);
    const byTerm = new Map(rows.map(({ term, postings }) => [term, postings]));
    return {
      postings: termsByGroup.map((terms) =>
        mergePostings(terms.flatMap((term) => byTerm.get(term) ?? [])),
      ),
      allowed: filter?.allowed ? new Set(filter.allowed) : undefined,
    };
  }

  /** By prefix, the first terms that start with it. Each step skips to the next term in the index. */
  private async complete(
    prefixes: readonly string[],
    collection: string,
  ): Promise<Map<string, string[]>> {
    if (prefixes.length === 0) return new Map();
    const rows = await this.database.query(sql<{ prefix: string; terms: string[] }>`
      WITH RECURSIVE step (prefix, term, number) AS (
        SELECT prefix, prefix COLLATE "C", 0 FROM unnest(${prefixes}::text[]) AS prefix
        UNION ALL
        SELECT prefix, next.term, number + 1 FROM step, LATERAL (
          SELECT term FROM postings WHERE collection = ${collection} AND term > step.term ORDER BY term LIMIT 1
        ) next
        WHERE number < ${MAX_COMPLETIONS} AND starts_with(next.term, prefix)
      )
      SELECT prefix, array_agg(term) AS terms FROM step GROUP BY prefix`);
    return new Map(rows.map(({ prefix, terms }) => [prefix, terms]));
  }
}
