import { Injectable } from '@nestjs/common';
import { AppConnectionsService, ComposioError } from '#integrations/composio';
import { Config } from '#platform/config';
import { Database, sql, type Statement } from '#platform/database';
import { ApiError } from '#platform/http';
import { FileSyncService, type SyncContext } from '../file-sync.service.js';
import { isOutage, type Survey, type SyncRun, type SyncSource } from '../sync-source.js';
import type { FileRow, SettingsRow, SyncJobRow } from '../sync.rows.js';
import { CloudDriveClient } from './cloud-drive-client.service.js';
import { DRIVES } from './drives.js';
import type { CloudFile } from './list-drive.js';

/** This many failed files in a row count as an outage. Fewer may be the fault of the files. */
const MAX_OUTAGES = 3;

function asksToWait(error: ApiError): boolean {
  if (!(error instanceof ComposioError)) return false;
  return error.upstreamStatus === 429 || error.extras.retryAfterSeconds !== undefined;
}

/** Schedules a connection's next sync, if it has an interval and no sync is running. */
export function scheduleNextSyncStatement(connectionId: number | null): Statement {
  return sql`
    INSERT INTO cloud_sync_jobs (connection_id, trigger, status, due_at)
    SELECT connection_id, 'schedule', 'scheduled', greatest(now(), make_interval(mins => sync_interval_minutes)
      + (SELECT max(completed_at) FROM cloud_sync_jobs WHERE connection_id = ${connectionId}))
    FROM cloud_sync_settings WHERE connection_id = ${connectionId} AND sync_interval_minutes IS NOT NULL
    ON CONFLICT DO NOTHING`;
}

/** Files that failed before go last, so that they cannot keep the others waiting for ever. */
function changedAmong(
  files: readonly CloudFile[],
  known: ReadonlyMap<string, FileRow>,
): CloudFile[] {
  const changed = files.filter(({ id, version, path }) => {
    const row = known.get(id);
    return (
      !version || row?.version !== version || row.path !== path || row.sync_status === 'failed'
    );
  });
  const failedAt = ({ id }: CloudFile): number => {
    const row = known.get(id);
    return row?.sync_status === 'failed' ? row.synced_at.getTime() : 0;
  };
  return changed.sort((a, b) => failedAt(a) - failedAt(b));
}

function absentFrom(files: readonly CloudFile[], ids: Iterable<string>): string[] {
  const present = new Set(files.map(({ id }) => id));
  return [...ids].filter((id) => !present.has(id));
}

/** A folder of a cloud drive, as a source to sync. */
@Injectable()
export class DriveSource implements SyncSource {
  constructor(
    private readonly database: Database,
    private readonly connections: AppConnectionsService,
    private readonly drives: CloudDriveClient,
    private readonly mirror: FileSyncService,
    private readonly config: Config,
  ) {}

  async survey(run: SyncRun): Promise<Survey> {
    const sync = await this.loadContext(run);
    const { account, settings } = sync;
    const { files, doubt } = await this.drives.listAllFiles(account, settings.root_folder);
    const rows = await this.database.query(sql<FileRow>`
      SELECT external_file_id, path, version, sync_status, synced_at FROM cloud_files WHERE connection_id = ${settings.connection_id}`);
    const known = new Map(rows.map((row) => [row.external_file_id, row]));
    const changed = changedAmong(files, known);
    const { counts } = run;
    counts.found = files.length;
    counts.unchanged = Math.max(0, files.length - changed.length - counts.synced - counts.skipped);
    const missing = absentFrom(files, known.keys());
    // A file that moves while its folders are listed can be missed, so a second listing must agree.
    const second =
      missing.length > 0 && !doubt
        ? await this.drives.listAllFiles(account, settings.root_folder)
        : { files, doubt };
    return {
      missing: absentFrom(second.files, missing),
      doubt: second.doubt,
      remove: (id) => this.mirror.removeFile(sync, id),
      fetchChanges: () => this.syncFiles(run, sync, changed),
    };
  }

  buildEndingSql({ connection_id }: SyncJobRow, hasCompleted: boolean): Promise<Statement[]> {
    return Promise.resolve([
      sql`UPDATE cloud_sync_settings SET last_synced_at = now() WHERE connection_id = ${connection_id} AND ${hasCompleted}`,
      scheduleNextSyncStatement(connection_id),
    ]);
  }

  private async loadContext({
    job: { connection_id },
    signal,
    fence,
  }: SyncRun): Promise<SyncContext> {
    const [settings] = await this.database.query(sql<SettingsRow>`
      SELECT * FROM cloud_sync_settings WHERE connection_id = ${connection_id}`);
    if (!settings) throw new ApiError('invalid_state', 'The sync settings were deleted.');
    const account = {
      drive: DRIVES[settings.app],
      toolkitVersion:
        this.config.composio.toolkitVersions[settings.app] ?? DRIVES[settings.app].toolkitVersion,
      id: await this.connections.requireActiveAccountId(settings.app, signal),
      signal,
    };
    return { settings, account, fence };
  }

  /** Throws after an outage: at once if it looks general, otherwise after the remaining files. */
  private async syncFiles(
    run: SyncRun,
    sync: SyncContext,
    files: readonly CloudFile[],
  ): Promise<void> {
    let outage: ApiError | undefined;
    let inARow = 0;
    for (const file of files) {
      if (run.isStopping()) return;
      const { status, error } = await this.mirror.syncFile(sync, file);
      run.counts[status]++;
      await run.saveCounts();
      if (!error) inARow = 0;
      else if (isOutage(error)) {
        outage = error;
        if (++inARow === MAX_OUTAGES || asksToWait(error)) break;
      }
    }
    if (outage) throw outage;
  }
}
