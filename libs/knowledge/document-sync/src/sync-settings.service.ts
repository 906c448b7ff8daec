import { Injectable } from '@nestjs/common';
import { AppConnectionsService } from '#integrations/composio';
import { parseTags } from '#knowledge/documents';
import { Database, sql, type Transaction } from '#platform/database';
import { ApiError, notFound, type Page, type PageQuery, paginate } from '#platform/http';
import { scheduleNextSyncStatement } from './drives/drive-source.service.js';
import { DRIVES, isDrive } from './drives/drives.js';
import type { SyncSettingsDto } from './sync.dto.js';
import { SyncProcessor } from './sync.processor.js';
import type { SettingsRow, SyncJobRow } from './sync.rows.js';
import { syncJobView, type SyncJobView, type SyncSettingsView } from './sync.view.js';

const VIEWS = sql`
  SELECT connection_id, app, root_folder, sync_interval_minutes, tags, last_synced_at, (
    SELECT due_at FROM cloud_sync_jobs WHERE connection_id = settings.connection_id
      AND completed_at IS NULL AND status = 'scheduled' AND lease_token IS NULL
  ) AS next_sync_at
  FROM cloud_sync_settings settings`;

function notSetUp(id: number): ApiError {
  return new ApiError(
    'not_found',
    `Connection ${id} is not set up for sync. PUT /api/cloud-documents/connections/${id} does that.`,
  );
}

/** What each connected drive syncs, and when. */
@Injectable()
export class SyncSettingsService {
  constructor(
    private readonly database: Database,
    private readonly connections: AppConnectionsService,
    private readonly runner: SyncProcessor,
  ) {}

  /** There is one for each service at most. */
  async list(query: PageQuery): Promise<Page<SyncSettingsView>> {
    const all = await this.database.query(sql<SyncSettingsView>`${VIEWS} ORDER BY connection_id`);
    return paginate(query, all);
  }

  async get(id: number): Promise<SyncSettingsView> {
    const [settings] = await this.database.query(
      sql<SyncSettingsView>`${VIEWS} WHERE connection_id = ${id}`,
    );
    if (!settings) throw notSetUp(id);
    return settings;
  }

  async save(id: number, fields: SyncSettingsDto): Promise<SyncSettingsView> {
    const { app } = await this.connections.get(id);
    if (!isDrive(app)) {
      throw new ApiError(
        'invalid_request',
        `${app} has no files to sync. Connect one of: ${Object.keys(DRIVES).join(', ')}.`,
      );
    }
    const given = {
      ...fields,
      ...(fields.tags && { tags: parseTags(JSON.stringify(fields.tags)) }),
    };
    await this.database.transaction(async (transaction) => {
      const before = await this.findAndLock(id, transaction);
      const { root_folder = '/', sync_interval_minutes, tags = [] } = { ...before, ...given };
      const saved = await transaction.query(sql`
        INSERT INTO cloud_sync_settings (connection_id, app, root_folder, sync_interval_minutes, tags)
        SELECT id, app, ${root_folder}, ${sync_interval_minutes}, ${tags} FROM app_connections WHERE id = ${id} FOR KEY SHARE
        ON CONFLICT (workspace_id, connection_id) DO UPDATE SET root_folder = excluded.root_folder,
          sync_interval_minutes = excluded.sync_interval_minutes, tags = excluded.tags
        RETURNING 1`);
      if (saved.length === 0) throw notFound('connection', id);
      await transaction.query(
        sql`DELETE FROM cloud_sync_jobs WHERE connection_id = ${id} AND status = 'scheduled'`,
      );
      // A sync that is under way starts over, in the new folder.
      await transaction.query(sql`
        UPDATE cloud_sync_jobs SET status = 'pending', lease_token = NULL, due_at = now()
        WHERE connection_id = ${id} AND completed_at IS NULL AND ${root_folder !== before?.root_folder}`);
      await transaction.query(scheduleNextSyncStatement(id));
      transaction.afterCommit(() => this.runner.wake());
    });
    return this.get(id);
  }

  /** The documents stay. */
  async delete(id: number): Promise<void> {
    await this.database.transaction(async (transaction) => {
      if (!(await this.findAndLock(id, transaction))) throw notSetUp(id);
      await transaction.query(sql`DELETE FROM cloud_sync_settings WHERE connection_id = ${id}`);
    });
  }

  /** If a sync is already running, it returns that one. */
  syncNow(id: number): Promise<SyncJobView> {
    return this.database.transaction(async (transaction) => {
      if (!(await this.findAndLock(id, transaction))) throw notSetUp(id);
      await transaction.query(
        sql`DELETE FROM cloud_sync_jobs WHERE connection_id = ${id} AND status = 'scheduled'`,
      );
      const [job] = await transaction.query(sql<SyncJobRow>`
        INSERT INTO cloud_sync_jobs AS job (connection_id, trigger, status, due_at) VALUES (${id}, 'manual', 'pending', now())
        ON CONFLICT (workspace_id, connection_id) WHERE completed_at IS NULL DO UPDATE SET trigger = job.trigger
        RETURNING *`);
      transaction.afterCommit(() => this.runner.wake());
      return syncJobView(job as SyncJobRow);
    });
  }

  /** The job's row is locked before that of the settings, as a worker does, or the two could deadlock. */
  private async findAndLock(
    id: number,
    transaction: Transaction,
  ): Promise<SettingsRow | undefined> {
    await transaction.advisoryLock(`sync of connection ${id}`);
    await transaction.query(
      sql`SELECT FROM cloud_sync_jobs WHERE connection_id = ${id} AND completed_at IS NULL FOR UPDATE`,
    );
    const [settings] = await transaction.query(sql<SettingsRow>`
      SELECT * FROM cloud_sync_settings WHERE connection_id = ${id} FOR KEY SHARE`);
    return settings;
  }
}
