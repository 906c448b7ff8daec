import { Injectable } from '@nestjs/common';
import { AppConnectionsService, ComposioError } from '#integrations/composio';
import { Config } from '#platform/config';
import { Database, json, sql, type Statement, type Transaction } from '#platform/database';
import { ApiError } from '#platform/http';
import { type JobQueue, JobService, type Lease } from '#platform/queue';
import { WorkspacePolicyService } from '#tenancy/workspaces';
import { CloudDriveClient } from './drives/cloud-drive-client.service.js';
import { DRIVES } from './drives/drives.js';
import type { CloudFile, DriveListing } from './drives/list-drive.js';
import { FileSyncService, type SyncContext } from './file-sync.service.js';
import type { Counts, FileRow, FileStatus, SettingsRow, SyncJobRow } from './sync.rows.js';

const MAX_ATTEMPTS = 3;
const MAX_INTERRUPTIONS = 5;
const INTERRUPTED = "The sync broke off again and again. The server's log says why.";
const RETRY_SECONDS = 5;
const KEPT_JOBS = 100;
/** This many failed files in a row count as an outage. Fewer may be the fault of the files. */
const MAX_OUTAGES = 3;

/** Whether Composio, the drive or the file store is unavailable. */
function isOutage(error: ApiError): boolean {
  return error.code === 'service_unavailable';
}

function asksToWait(error: ApiError): boolean {
  if (!(error instanceof ComposioError)) return false;
  return error.upstreamStatus === 429 || error.extras.retryAfterSeconds !== undefined;
}

/** Schedules a connection's next sync, if it has an interval and no sync is running. */
export function scheduleNextSyncStatement(connectionId: number): Statement {
  return sql`
    INSERT INTO cloud_sync_jobs (connection_id, trigger, status, due_at)
    SELECT connection_id, 'schedule', 'scheduled', greatest(now(), make_interval(mins => sync_interval_minutes)
      + (SELECT max(completed_at) FROM cloud_sync_jobs WHERE connection_id = ${connectionId}))
    FROM cloud_sync_settings WHERE connection_id = ${connectionId} AND sync_interval_minutes IS NOT NULL
    ON CONFLICT DO NOTHING`;
}

/** Runs syncs, on the queue. One that is interrupted starts over, and skips what it has done. */
@Injectable()
export class SyncProcessor {
  private readonly queue: JobQueue<SyncJobRow>;

  constructor(
    private readonly database: Database,
    private readonly connections: AppConnectionsService,
    private readonly drives: CloudDriveClient,
    private readonly mirror: FileSyncService,
    private readonly policies: WorkspacePolicyService,
    private readonly config: Config,
    jobs: JobService,
  ) {
    const kind = {
      table: 'cloud_sync_jobs',
      key: 'id',
      concurrency: 4,
      perWorkspace: 2,
      maxExtraSlots: 16,
    };
    this.queue = jobs.define(kind, (lease, job) => this.run(lease, job), {
      maxInterruptions: MAX_INTERRUPTIONS,
      giveUp: (lease, job) => this.finish(lease, job, INTERRUPTED),
    });
  }

  wake(): void {
    this.queue.wake();
  }

  private async run(lease: Lease, job: SyncJobRow): Promise<void> {
    await lease.commit(
      sql`status = 'running', started_at = coalesce(started_at, now())`,
      'continue',
    );
    try {
      await this.policies.requireActive();
      if (await this.syncFolder(lease, job, await this.loadContext(lease, job)))
        await this.finish(lease, job, null);
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      const isWorthRetrying = isOutage(error) && job.attempts + 1 < MAX_ATTEMPTS;
      if (!isWorthRetrying) return this.finish(lease, job, error.message);
      const seconds = Math.min(
        3600,
        error.extras.retryAfterSeconds ?? RETRY_SECONDS * 4 ** job.attempts,
      );
      const waiting = sql`status = 'pending', attempts = attempts + 1, error = ${error.message}`;
      await lease.commit(waiting, new Date(Date.now() + seconds * 1000));
    }
  }

  private async loadContext(lease: Lease, { id, connection_id }: SyncJobRow): Promise<SyncContext> {
    const [settings] = await this.database.query(sql<SettingsRow>`
      SELECT * FROM cloud_sync_settings WHERE connection_id = ${connection_id}`);
    if (!settings) throw new ApiError('invalid_state', 'The sync settings were deleted.');
    const { signal } = lease;
    const account = {
      drive: DRIVES[settings.app],
      toolkitVersion:
        this.config.composio.toolkitVersions[settings.app] ?? DRIVES[settings.app].toolkitVersion,
      id: await this.connections.requireActiveAccountId(settings.app, signal),
      signal,
    };
    const fence = async (transaction: Transaction): Promise<void> => {
      const held = await transaction.query(sql`
        SELECT FROM cloud_sync_jobs WHERE id = ${id} AND lease_token = ${lease.token} FOR SHARE`);
      if (held.length === 0) lease.markLost();
      signal.throwIfAborted();
    };
    return { settings, account, fence };
  }

  /** Returns false if it stopped early, for another worker to continue. */
  private async syncFolder(lease: Lease, job: SyncJobRow, sync: SyncContext): Promise<boolean> {
    const { files, doubt } = await this.drives.listAllFiles(
      sync.account,
      sync.settings.root_folder,
    );
    const rows = await this.database.query(sql<FileRow>`
      SELECT external_file_id, path, version, sync_status, synced_at FROM cloud_files WHERE connection_id = ${job.connection_id}`);
    const known = new Map(rows.map((row) => [row.external_file_id, row]));
    const changed = files.filter(({ id, version, path }) => {
      const row = known.get(id);
      return (
        !version || row?.version !== version || row.path !== path || row.sync_status === 'failed'
      );
    });
    // Files that failed before go last, so that they cannot keep the others waiting for ever.
    const failedAt = ({ id }: CloudFile): number => {
      const row = known.get(id);
      return row?.sync_status === 'failed' ? row.synced_at.getTime() : 0;
    };
    changed.sort((a, b) => failedAt(a) - failedAt(b));
    const { synced = 0, skipped = 0, deleted = 0 } = job.counts;
    const unchanged = Math.max(0, files.length - changed.length - synced - skipped);
    const counts: Required<Counts> = {
      found: files.length,
      unchanged,
      synced,
      skipped,
      deleted,
      failed: 0,
    };
    const save = (): Promise<void> => lease.commit(sql`counts = ${json(counts)}`, 'continue');

    // Deletions first: they make room within the plan.
    for (const { id } of files) known.delete(id);
    const { gone, warning } = await this.confirmGone(sync, [...known.keys()], { files, doubt });
    await lease.commit(sql`warning = ${warning}`, 'continue');
    for (const id of gone) {
      if (lease.stopping) break;
      await this.mirror.removeFile(sync, id);
      counts.deleted++;
    }
    await save();
    await this.syncFiles(lease, sync, changed, (status) => {
      counts[status]++;
      return save();
    });
    return !lease.stopping;
  }

  /** A file that moves while its folders are listed can be missed, so a second listing must agree. */
  private async confirmGone(
    sync: SyncContext,
    missing: string[],
    first: DriveListing,
  ): Promise<{ gone: string[]; warning?: string }> {
    const { files, doubt } =
      missing.length === 0 || first.doubt
        ? first
        : await this.drives.listAllFiles(sync.account, sync.settings.root_folder);
    const isEmptied = files.length === 0 && missing.length > 0;
    const reason = doubt ?? (isEmptied && 'No file was found, as when access is lost.');
    if (reason) return { gone: [], warning: `Nothing was deleted. ${reason}` };
    const present = new Set(files.map(({ id }) => id));
    return { gone: missing.filter((id) => !present.has(id)) };
  }

  /** Throws after an outage: at once if it looks general, otherwise after the remaining files. */
  private async syncFiles(
    lease: Lease,
    sync: SyncContext,
    files: readonly CloudFile[],
    count: (status: FileStatus) => Promise<void>,
  ): Promise<void> {
    let outage: ApiError | undefined;
    let inARow = 0;
    for (const file of files) {
      if (lease.stopping) return;
      const { status, error } = await this.mirror.syncFile(sync, file);
      await count(status);
      if (!error) inARow = 0;
      else if (isOutage(error)) {
        outage = error;
        if (++inARow === MAX_OUTAGES || asksToWait(error)) break;
      }
    }
    if (outage) throw outage;
  }

  private async finish(
    lease: Lease,
    { connection_id: connection }: SyncJobRow,
    error: string | null,
  ): Promise<void> {
    const ending = sql`status = ${error === null ? 'completed' : 'failed'}, error = ${error}, completed_at = now()`;
    await lease.commit(
      ending,
      'done',
      sql`UPDATE cloud_sync_settings SET last_synced_at = now() WHERE connection_id = ${connection} AND ${error === null}`,
      sql`DELETE FROM cloud_sync_jobs WHERE id IN (
        SELECT id FROM cloud_sync_jobs WHERE connection_id = ${connection} ORDER BY id DESC OFFSET ${KEPT_JOBS})`,
      scheduleNextSyncStatement(connection),
    );
  }
}
