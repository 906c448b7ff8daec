import { Injectable } from '@nestjs/common';
import { Database, sql } from '#platform/database';
import { ApiError, Field, validateKnownFields } from '#platform/http';
import { DocumentsService } from '../documents.service.js';
import { type DocumentFilter, matchesFilters } from '../metadata/filter.js';
import { hasNoText } from './document-text.service.js';

const PAGE_CHARACTERS = 8000;

class ReadPageArguments {
  @Field.integer({ min: 1, max: 2 ** 31 - 1 })
  document_id!: number;

  @Field.integer({ min: 1, max: 100_000, optional: true })
  page = 1;
}

/** `ReadPageArguments`, as properties of a tool's JSON Schema. */
export const READ_PAGE_PROPERTIES = {
  document_id: {
    type: 'integer',
    description: 'To read this document from its start, in place of a search.',
  },
  page: { type: 'integer', minimum: 1, description: 'With document_id: which page of its text.' },
};

/**
 * Tells a tool's call to read a page from its call to search. Models often fill in every argument,
 * with null, 0 or '' for those that they do not mean.
 */
export function splitToolArguments(args: Record<string, unknown>): {
  read?: ReadPageArguments;
  search: Record<string, unknown>;
} {
  const { document_id, page, ...search } = Object.fromEntries(
    Object.entries(args).filter(([, value]) => value !== null && value !== '' && value !== 0),
  );
  if (document_id === undefined) return { search };
  return { read: validateKnownFields(ReadPageArguments, { document_id, page }), search };
}

export interface TextPage {
  readonly document_id: number;
  readonly filename: string;
  readonly page: number;
  readonly page_count: number;
  readonly warnings: readonly string[];
  readonly content: string;
}

/** A document's text in pages of one length, for a model to read one after another. */
@Injectable()
export class DocumentPagesService {
  constructor(
    private readonly database: Database,
    private readonly documents: DocumentsService,
  ) {}

  async read(
    { document_id, page }: ReadPageArguments,
    collection?: string,
    filters: readonly DocumentFilter[] = [],
  ): Promise<TextPage> {
    const document = await this.documents.get(document_id, collection, filters);
    const [start, end] = [(page - 1) * PAGE_CHARACTERS, page * PAGE_CHARACTERS];
    const [text] = await this.database.query(sql<{ length: number | null; content: string | null }>`
      SELECT max(stop) AS length,
        string_agg(substring(text FROM ${start + 1}::integer - start FOR ${PAGE_CHARACTERS}::integer), '' ORDER BY start)
          FILTER (WHERE stop > ${start} AND start < ${end}) AS content
      FROM (
        SELECT text, (sum(length(text)) OVER earlier)::integer AS stop,
          (sum(length(text)) OVER earlier)::integer - length(text) AS start
        FROM document_parts WHERE live AND document_id = (
          SELECT id FROM documents WHERE id = ${document_id} AND ${matchesFilters(filters) ?? sql`true`})
        WINDOW earlier AS (ORDER BY first_chunk)) part`);
    if (!text?.length) throw hasNoText(document);
    const page_count = Math.ceil(text.length / PAGE_CHARACTERS);
    if (text.content === null)
      throw new ApiError(
        'invalid_request',
        `The last page of document ${document_id} is ${page_count}.`,
        { param: 'page' },
      );
    const { filename, warnings } = document;
    return { document_id, filename, page, page_count, warnings, content: text.content };
  }
}
