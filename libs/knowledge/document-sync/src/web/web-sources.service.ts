import { isDeepStrictEqual } from 'node:util';
import { Injectable } from '@nestjs/common';
import { checkMetadata, DocumentsService, DocumentUpdateService } from '#knowledge/documents';
import { Database, json, sql, type Statement, type Transaction } from '#platform/database';
import {
  ApiError,
  invalidRequest,
  notFound,
  type Page,
  type PageQuery,
  paginate,
  sqlRows,
} from '#platform/http';
import { OutboundHttpClient } from '#platform/outbound';
import { SyncProcessor } from '../sync.processor.js';
import type { SyncJobRow } from '../sync.rows.js';
import { syncProgressView, type SyncProgressView } from '../sync.view.js';
import { nextSyncAt, scheduleNextCrawl } from './schedule.js';
import type {
  UpdateWebSourceDto,
  WebPagesQuery,
  WebPageView,
  WebSourceDto,
  WebSourceView,
} from './web-source.dto.js';
import type { WebSourceRow } from './web.rows.js';

const MAX_SOURCES = 50;
const MAX_ENCODED_URL = 2000;

function documentsOf(id: number): Statement {
  return sql`id IN (SELECT document_id FROM web_pages WHERE source_id = ${id})`;
}

/** The sites that a workspace keeps documents in step with. */
@Injectable()
export class WebSourcesService {
  constructor(
    private readonly database: Database,
    private readonly outbound: OutboundHttpClient,
    private readonly documents: DocumentsService,
    private readonly updates: DocumentUpdateService,
    private readonly runner: SyncProcessor,
  ) {}

  async list(query: PageQuery): Promise<Page<WebSourceView>> {
    return paginate(query, await this.findViews(sql`true`));
  }

  async get(id: number): Promise<WebSourceView> {
    const [source] = await this.findViews(sql`id = ${id}`);
    if (!source) throw notFound('document source', id);
    return source;
  }

  async create(fields: WebSourceDto): Promise<WebSourceView> {
    await this.check(fields);
    const { url, include, exclude, metadata, schedule, max_pages } = fields;
    const id = await this.database.transaction(async (transaction) => {
      await transaction.advisoryLock('web sources');
      const [row] = await transaction.query(sql<WebSourceRow>`
        INSERT INTO web_sources (url, include, exclude, metadata, schedule, max_pages)
        SELECT ${url}, ${include}, ${exclude}, ${json(metadata)}, ${schedule}, ${max_pages}
        WHERE (SELECT count(*) FROM web_sources) < ${MAX_SOURCES} RETURNING id`);
      if (!row)
        throw new ApiError(
          'plan_limit_reached',
          `A workspace has up to ${MAX_SOURCES} sources. Delete one.`,
        );
      await this.enqueue(row.id, transaction);
      return row.id;
    });
    return this.get(id);
  }

  async update(id: number, changes: UpdateWebSourceDto): Promise<WebSourceView> {
    await this.get(id);
    await this.check(changes);
    await this.database.transaction(async (transaction) => {
      const old = await this.findAndLock(id, transaction);
      const source = { ...old, ...changes };
      if (isDeepStrictEqual(source, { ...old })) return;
      const { url, include, exclude, metadata, schedule, max_pages } = source;
      await transaction.query(sql`
        UPDATE web_sources SET url = ${url}, include = ${include}, exclude = ${exclude},
          metadata = ${json(metadata)}, schedule = ${schedule}, max_pages = ${max_pages}
        WHERE id = ${id}`);
      if (!isDeepStrictEqual(metadata, old.metadata))
        await this.updates.setMetadata(documentsOf(id), metadata, transaction);
      await this.unschedule(id, transaction);
      // A sync that is under way starts over, with the new settings.
      await transaction.query(sql`
        UPDATE cloud_sync_jobs SET status = 'pending', lease_token = NULL, due_at = now()
        WHERE source_id = ${id} AND completed_at IS NULL`);
      for (const statement of scheduleNextCrawl(source)) await transaction.query(statement);
      transaction.afterCommit(() => this.runner.wake());
    });
    return this.get(id);
  }

  delete(id: number, withDocuments = false): Promise<void> {
    return this.database.transaction(async (transaction) => {
      await this.findAndLock(id, transaction);
      if (withDocuments) await this.documents.deleteWhere(documentsOf(id), transaction);
      else
        await transaction.query(
          sql`UPDATE documents SET source = 'upload' WHERE ${documentsOf(id)}`,
        );
      await transaction.query(sql`DELETE FROM web_sources WHERE id = ${id}`);
    });
  }

  /** If a sync is already running, it returns that one. */
  syncNow(id: number): Promise<SyncProgressView> {
    return this.database.transaction(async (transaction) => {
      await this.findAndLock(id, transaction);
      await this.unschedule(id, transaction);
      return syncProgressView(await this.enqueue(id, transaction));
    });
  }

  async listSyncs(id: number, query: PageQuery): Promise<Page<SyncProgressView>> {
    await this.get(id);
    const jobs = sql<SyncJobRow>`SELECT * FROM cloud_sync_jobs WHERE source_id = ${id} AND status <> 'scheduled'`;
    return paginate(query, sqlRows(this.database, sql`id DESC`, jobs), syncProgressView);
  }

  async listPages(id: number, query: WebPagesQuery): Promise<Page<WebPageView>> {
    await this.get(id);
    const pages = sql<WebPageView>`
      SELECT url, sync_status, error, document_id, synced_at FROM web_pages
      WHERE source_id = ${id} AND sync_status = coalesce(${query.sync_status}, sync_status)`;
    return paginate(query, sqlRows(this.database, sql`url`, pages));
  }

  private async check({ url, metadata, schedule }: UpdateWebSourceDto): Promise<void> {
    if (metadata) checkMetadata(metadata);
    if (schedule) nextSyncAt(schedule);
    if (url === undefined) return;
    await this.outbound.requireAllowed(url, 'url');
    if (new URL(url).href.length > MAX_ENCODED_URL)
      throw invalidRequest('url', `must be at most ${MAX_ENCODED_URL} characters when encoded`);
  }

  private async findViews(condition: Statement): Promise<WebSourceView[]> {
    const sources = await this.database.query(sql<
      Omit<WebSourceView, 'last_sync'> & { job_id: number | null }
    >`
      SELECT id, url, include, exclude, metadata, schedule, max_pages, last_synced_at,
        (SELECT due_at FROM cloud_sync_jobs WHERE source_id = source.id AND status = 'scheduled' AND lease_token IS NULL) AS next_sync_at,
        (SELECT max(id) FROM cloud_sync_jobs WHERE source_id = source.id AND status <> 'scheduled') AS job_id
      FROM web_sources source WHERE ${condition} ORDER BY id`);
    const jobs = await this.database.query(sql<SyncJobRow>`
      SELECT * FROM cloud_sync_jobs WHERE id = ANY(${sources.map(({ job_id }) => job_id)})`);
    const views = new Map<number | null, SyncProgressView>(
      jobs.map((job) => [job.id, syncProgressView(job)]),
    );
    return sources.map(({ job_id, ...source }) => ({
      ...source,
      last_sync: views.get(job_id) ?? null,
    }));
  }

  private async unschedule(id: number, transaction: Transaction): Promise<void> {
    await transaction.query(
      sql`DELETE FROM cloud_sync_jobs WHERE source_id = ${id} AND status = 'scheduled'`,
    );
  }

  private async enqueue(id: number, transaction: Transaction): Promise<SyncJobRow> {
    const [job] = await transaction.query(sql<SyncJobRow>`
      INSERT INTO cloud_sync_jobs AS job (source_id, trigger, status, due_at) VALUES (${id}, 'manual', 'pending', now())
      ON CONFLICT (workspace_id, source_id) WHERE completed_at IS NULL DO UPDATE SET trigger = job.trigger
      RETURNING *`);
    transaction.afterCommit(() => this.runner.wake());
    return job as SyncJobRow;
  }

  /** The job's row is locked before the source's, as a worker does, or the two could deadlock. */
  private async findAndLock(id: number, transaction: Transaction): Promise<WebSourceRow> {
    await transaction.advisoryLock(`sync of web source ${id}`);
    await transaction.query(
      sql`SELECT FROM cloud_sync_jobs WHERE source_id = ${id} AND completed_at IS NULL FOR UPDATE`,
    );
    const [source] = await transaction.query(
      sql<WebSourceRow>`SELECT * FROM web_sources WHERE id = ${id} FOR KEY SHARE`,
    );
    if (!source) throw notFound('document source', id);
    return source;
  }
}
