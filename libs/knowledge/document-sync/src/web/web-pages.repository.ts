import { Injectable } from '@nestjs/common';
import {
  DocumentIntakeService,
  type DocumentRow,
  DocumentsService,
  DocumentUpdateService,
} from '#knowledge/documents';
import { Database, json, sql, type Statement } from '#platform/database';
import type { TempFile } from '#platform/storage';
import type { SyncRun } from '../sync-source.js';
import type { FileStatus } from '../sync.rows.js';
import type { KnownPage, PageVersion, WebSourceRow } from './web.rows.js';

export interface VisitedPage {
  readonly url: string;
  readonly version: PageVersion;
  readonly links: readonly string[];
}

function rowOf({ job }: SyncRun, url: string): Statement {
  return sql`source_id = ${job.source_id} AND url = ${url}`;
}

function upsert(
  { job }: SyncRun,
  page: VisitedPage,
  status: FileStatus,
  error?: string,
  documentId?: number,
): Statement {
  return sql`
    INSERT INTO web_pages AS known (source_id, url, version, links, sync_status, error, document_id)
    VALUES (${job.source_id}, ${page.url}, ${json(page.version)}, ${page.links}, ${status}, ${error}, ${documentId})
    ON CONFLICT (workspace_id, source_id, url) DO UPDATE SET
      version = excluded.version, links = excluded.links, sync_status = excluded.sync_status, error = excluded.error,
      document_id = coalesce(excluded.document_id, known.document_id), synced_at = now()`;
}

/** A web source's pages and their documents. Every write is fenced by the sync's lease. */
@Injectable()
export class WebPagesRepository {
  constructor(
    private readonly database: Database,
    private readonly intake: DocumentIntakeService,
    private readonly updates: DocumentUpdateService,
    private readonly documents: DocumentsService,
  ) {}

  async listKnown({ id }: WebSourceRow): Promise<Map<string, KnownPage>> {
    const rows = await this.database.query(sql<KnownPage>`
      SELECT url, version, sync_status, document_id FROM web_pages WHERE source_id = ${id}`);
    return new Map(rows.map((row) => [row.url, row]));
  }

  async readLinks(run: SyncRun, url: string): Promise<string[]> {
    const [row] = await this.database.query(
      sql<{ links: string[] }>`SELECT links FROM web_pages WHERE ${rowOf(run, url)}`,
    );
    return row?.links ?? [];
  }

  /** The document of an earlier version stays. */
  record(run: SyncRun, page: VisitedPage, status: FileStatus, error?: string): Promise<void> {
    return this.database.transaction(async (transaction) => {
      await run.fence(transaction);
      await transaction.query(upsert(run, page, status, error));
    });
  }

  async store(
    run: SyncRun,
    { metadata }: WebSourceRow,
    page: VisitedPage,
    names: { filename: string; title: string | null },
    file: TempFile,
  ): Promise<void> {
    const fields = { ...names, source_url: page.url, metadata };
    await this.intake.storeFile(fields, file, async (stored, transaction) => {
      await run.fence(transaction);
      const [old] = await transaction.query(sql<DocumentRow>`
        SELECT * FROM documents WHERE id = (SELECT document_id FROM web_pages WHERE ${rowOf(run, page.url)}) FOR NO KEY UPDATE`);
      const document = await (old
        ? this.updates.replaceFile(old, { ...fields, metadata: old.metadata }, stored, transaction)
        : this.intake.insert({ ...fields, source: 'web' }, stored, transaction));
      await transaction.query(upsert(run, page, 'synced', undefined, document.id));
      return document;
    });
  }

  remove(run: SyncRun, url: string): Promise<void> {
    return this.database.transaction(async (transaction) => {
      await run.fence(transaction);
      const [gone] = await transaction.query(
        sql<KnownPage>`DELETE FROM web_pages WHERE ${rowOf(run, url)} RETURNING document_id`,
      );
      await this.documents.deleteWhere(sql`id = ${gone?.document_id}`, transaction);
    });
  }
}
