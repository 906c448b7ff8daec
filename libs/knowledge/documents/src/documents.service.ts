import { Injectable } from '@nestjs/common';
import {
  containsPattern,
  Database,
  sql,
  type Statement,
  type Transaction,
} from '#platform/database';
import { notFound, type Page, paginate, sqlRows } from '#platform/http';
import type { ListDocumentsQuery } from './document.dto.js';
import { type DocumentRow, inCollection } from './document.row.js';
import { documentView, type DocumentView } from './document.view.js';
import { type DocumentFilter, matchesFilters, parseFilter } from './metadata/filter.js';
import { DocumentPartsRepository } from './processing/document-parts.repository.js';
import { DocumentProcessor } from './processing/document.processor.js';
import { FileDeletionProcessor } from './processing/file-deletion.processor.js';
import { parseTags } from './tags.js';

function filterOf({ status, file_type, search, tags, filter }: ListDocumentsQuery): Statement {
  const wanted = parseTags(tags);
  const pattern = search && containsPattern(search.normalize());
  const conditions = [
    status === 'uploaded' && sql`status = 'processing' AND lease_token IS NULL`,
    status && status !== 'uploaded' && sql`status = ${status}`,
    file_type && sql`file_type = ${file_type}`,
    pattern && sql`concat_ws(E'\\n', filename, title, description, external_id) ILIKE ${pattern}`,
    wanted.length > 0 && sql`tags && ${wanted}`,
    matchesFilters([parseFilter(filter)]),
  ];
  return conditions.reduce<Statement>(
    (all, next) => (next ? sql`${all} AND ${next}` : all),
    sql`true`,
  );
}

/** The workspace's own documents, or with `collection` those of one collection and no others. */
@Injectable()
export class DocumentsService {
  constructor(
    private readonly database: Database,
    private readonly processing: DocumentProcessor,
    private readonly parts: DocumentPartsRepository,
    private readonly discarded: FileDeletionProcessor,
  ) {}

  list(query: ListDocumentsQuery, collection?: string): Promise<Page<DocumentView>> {
    const matching = sql<DocumentRow>`SELECT * FROM documents WHERE ${inCollection(collection)} AND ${filterOf(query)}`;
    return paginate(query, sqlRows(this.database, sql`id DESC`, matching), documentView);
  }

  /** A document that the filters leave out is not found. */
  async get(
    id: number,
    collection?: string,
    filters: readonly DocumentFilter[] = [],
  ): Promise<DocumentView> {
    const row = await this.database.lookup(sql<DocumentRow>`
      SELECT * FROM documents
      WHERE id = ${id} AND ${inCollection(collection)} AND ${matchesFilters(filters) ?? sql`true`}`);
    if (!row) throw notFound('document', id);
    return documentView(row);
  }

  async findByExternalId(externalId: string): Promise<DocumentView | undefined> {
    const row = await this.database.lookup(sql<DocumentRow>`
      SELECT * FROM documents WHERE external_id = ${externalId}`);
    return row && documentView(row);
  }

  /** The path is only compared, and never opened as given. */
  async getByPath(path: string): Promise<DocumentView> {
    const row = await this.database.lookup(sql<DocumentRow>`
      SELECT * FROM documents WHERE file_path = ${path} AND ${inCollection()}`);
    if (!row) throw notFound('document with the file_path', path);
    return documentView(row);
  }

  async reprocess(id: number, collection?: string): Promise<DocumentView> {
    const row = await this.database.transaction((transaction) =>
      this.processing.restart(sql`id = ${id} AND ${inCollection(collection)}`, transaction),
    );
    if (!row) throw notFound('document', id);
    return documentView(row);
  }

  async delete(id: number, collection?: string): Promise<void> {
    const paths = await this.database.transaction((transaction) =>
      this.deleteWhere(sql`id = ${id} AND ${inCollection(collection)}`, transaction),
    );
    if (paths.length === 0) throw notFound('document', id);
    await this.discarded.removeNow(paths);
  }

  /** Call it in the transaction that deletes the collection's owner, such as a chat. */
  async deleteCollection(collection: string, transaction: Transaction): Promise<void> {
    await this.deleteWhere(sql`collection = ${collection}`, transaction);
  }

  /**
   * Deletes documents and returns their file paths. Search stops finding them at the commit, and
   * jobs then remove their chunks and files.
   */
  async deleteWhere(condition: Statement, transaction: Transaction): Promise<string[]> {
    // Locked first, so that a worker cannot add parts between the two statements below.
    const rows = await transaction.query(sql<DocumentRow>`
      SELECT * FROM documents WHERE ${condition} ORDER BY id FOR UPDATE`);
    if (rows.length === 0) return [];
    const ids = rows.map(({ id }) => id);
    await this.parts.retireAll(ids, transaction);
    await transaction.query(sql`DELETE FROM documents WHERE id = ANY(${ids})`);
    for (const { id, lease_token } of rows)
      if (lease_token) await this.processing.abort(id, transaction);
    const paths = rows.map(({ file_path }) => file_path);
    await this.discarded.enqueue(paths, transaction);
    return paths;
  }
}
