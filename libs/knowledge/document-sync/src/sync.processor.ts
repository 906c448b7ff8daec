import { Injectable } from '@nestjs/common';
import { json, sql } from '#platform/database';
import { ApiError } from '#platform/http';
import { type JobQueue, JobService, type Lease } from '#platform/queue';
import { WorkspacePolicyService } from '#tenancy/workspaces';
import { DriveSource } from './drives/drive-source.service.js';
import { isOutage, type SyncRun, type SyncSource } from './sync-source.js';
import type { SyncJobRow } from './sync.rows.js';
import { WebSource } from './web/web-source.service.js';

const MAX_ATTEMPTS = 3;
const MAX_INTERRUPTIONS = 5;
const INTERRUPTED = "The sync broke off again and again. The server's log says why.";
const RETRY_SECONDS = 5;
const KEPT_JOBS = 100;

function startRun(lease: Lease, job: SyncJobRow): SyncRun {
  const { synced = 0, skipped = 0, deleted = 0 } = job.counts;
  const counts = { found: 0, unchanged: 0, synced, skipped, deleted, failed: 0 };
  return {
    job,
    counts,
    signal: lease.signal,
    isStopping: () => lease.stopping,
    saveCounts: () => lease.commit(sql`counts = ${json(counts)}`, 'continue'),
    fence: async (transaction) => {
      const held = await transaction.query(sql`
        SELECT FROM cloud_sync_jobs WHERE id = ${job.id} AND lease_token = ${lease.token} FOR SHARE`);
      if (held.length === 0) lease.markLost();
      lease.signal.throwIfAborted();
    },
  };
}

/** Runs syncs of drives and sites, on the queue. One that is interrupted starts over, and skips what it has done. */
@Injectable()
export class SyncProcessor {
  private readonly queue: JobQueue<SyncJobRow>;

  constructor(
    private readonly drives: DriveSource,
    private readonly sites: WebSource,
    private readonly policies: WorkspacePolicyService,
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
      if (await this.sync(lease, startRun(lease, job))) await this.finish(lease, job, null);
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

  private sourceOf({ source_id }: SyncJobRow): SyncSource {
    return source_id === null ? this.drives : this.sites;
  }

  /** Returns false if it stopped early, for another worker to continue. */
  private async sync(lease: Lease, run: SyncRun): Promise<boolean> {
    const survey = await this.sourceOf(run.job).survey(run);
    const isEmptied = run.counts.found === 0 && survey.missing.length > 0;
    const doubt =
      survey.doubt ?? (isEmptied ? 'No file was found, as when access is lost.' : undefined);
    await lease.commit(sql`warning = ${doubt && `Nothing was deleted. ${doubt}`}`, 'continue');
    // Deletions first: they make room within the plan.
    for (const id of doubt ? [] : survey.missing) {
      if (run.isStopping()) break;
      await survey.remove(id);
      run.counts.deleted++;
    }
    await run.saveCounts();
    await survey.fetchChanges?.();
    return !run.isStopping();
  }

  private async finish(lease: Lease, job: SyncJobRow, error: string | null): Promise<void> {
    const ending = sql`status = ${error === null ? 'completed' : 'failed'}, error = ${error}, completed_at = now()`;
    await lease.commit(
      ending,
      'done',
      sql`DELETE FROM cloud_sync_jobs WHERE id IN (
        SELECT id FROM cloud_sync_jobs WHERE connection_id = ${job.connection_id} OR source_id = ${job.source_id}
        ORDER BY id DESC OFFSET ${KEPT_JOBS})`,
      ...(await this.sourceOf(job).buildEndingSql(job, error === null)),
    );
  }
}
