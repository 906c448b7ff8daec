import { Readable } from 'node:stream';
import { Injectable } from '@nestjs/common';
import { CHUNKS_PER_PART } from '#knowledge/extraction';
import { currentContext, runInContext } from '#platform/context';
import { Database, sql } from '#platform/database';
import { ApiError, type Page, type PageQuery, paginate } from '#platform/http';
import type { DocumentView } from '../document.view.js';
import type { DocumentChunkView } from './text.view.js';

const PARTS_PER_READ = 32;

interface PartRow {
  readonly first_chunk: number;
  readonly text: string;
  readonly chunks: (Pick<DocumentChunkView, 'content' | 'headers' | 'page'> & {
    parent_start: number;
    parent_end: number;
  })[];
}

export function hasNoText({ id, error }: DocumentView): ApiError {
  const state = error
    ? `failed. ${error.message}`
    : 'is still being read. Ask again when its status is processed.';
  return new ApiError('invalid_state', `Document ${id} ${state}`);
}

/** Reads a document's extracted text. During a reprocess, that is the earlier text. */
@Injectable()
export class DocumentTextService {
  constructor(private readonly database: Database) {}

  /** Streams the whole text. The stream may be read outside the request's context. */
  async streamText(document: DocumentView): Promise<AsyncIterable<string>> {
    const parts = await this.database.query(sql<{ id: number; text: string | null }>`
      SELECT id, CASE WHEN first_chunk < ${PARTS_PER_READ * CHUNKS_PER_PART} THEN text END AS text
      FROM document_parts WHERE document_id = ${document.id} AND live ORDER BY first_chunk`);
    if (parts.length === 0) throw hasNoText(document);
    const context = currentContext();
    const textOf = (ids: number[]): Promise<string> =>
      runInContext(context, () => this.readPartsText(ids));
    return (async function* () {
      yield parts.map(({ text }) => text ?? '').join('');
      for (let at = PARTS_PER_READ; at < parts.length; at += PARTS_PER_READ) {
        yield await textOf(parts.slice(at, at + PARTS_PER_READ).map(({ id }) => id));
      }
    })();
  }

  /** A `ContentView` as a stream of JSON, so that a long text is never in memory at once. */
  async streamContentJson(document: DocumentView): Promise<Readable> {
    const pieces = await this.streamText(document);
    const { id: document_id, filename, file_type } = document;
    async function* json(): AsyncGenerator<string> {
      yield JSON.stringify({ document_id, filename, file_type, content: '' }).slice(0, -2);
      for await (const piece of pieces) yield JSON.stringify(piece).slice(1, -1);
      yield '"}';
    }
    return Readable.from(json(), { objectMode: false });
  }

  listChunks(
    { id, chunk_count }: DocumentView,
    query: PageQuery,
  ): Promise<Page<DocumentChunkView>> {
    return paginate(query, async (skip, limit) => [
      await this.readChunks(id, skip, limit),
      chunk_count,
    ]);
  }

  private async readChunks(id: number, skip: number, limit: number): Promise<DocumentChunkView[]> {
    const parts = await this.database.query(sql<PartRow>`
      SELECT first_chunk, text, (
        SELECT json_agg(chunk ORDER BY position) FROM document_chunks chunk WHERE part_id = part.id
      ) AS chunks
      FROM document_parts part
      WHERE document_id = ${id} AND live
        AND first_chunk BETWEEN ${skip - CHUNKS_PER_PART} AND ${skip + limit}::bigint
      ORDER BY first_chunk`);
    const views = parts.flatMap(({ first_chunk, text, chunks }) =>
      chunks.map(({ content, headers, page, parent_start, parent_end }, position) => ({
        document_id: id,
        chunk_index: first_chunk + position,
        content,
        headers,
        page,
        parent_content: text.slice(parent_start, parent_end).trim(),
      })),
    );
    return views.filter(({ chunk_index }) => chunk_index >= skip).slice(0, limit);
  }

  private async readPartsText(ids: number[]): Promise<string> {
    const parts = await this.database.query(sql<{ text: string }>`
      SELECT text FROM document_parts WHERE id = ANY(${ids}) ORDER BY first_chunk`);
    if (parts.length === ids.length) return parts.map(({ text }) => text).join('');
    throw new ApiError(
      'conflict',
      'The document changed while its text was being sent. Ask again.',
    );
  }
}
