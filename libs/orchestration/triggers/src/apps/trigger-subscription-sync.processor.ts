import { Injectable } from '@nestjs/common';
import { AppConnectionsService, ComposioError, ComposioService } from '#integrations/composio';
import { Database, sql, type Transaction } from '#platform/database';
import { ApiError } from '#platform/http';
import { Logger } from '#platform/observability';
import { type JobQueue, type JobRow, JobService, type Lease } from '#platform/queue';

const MAX_DELAY_SECONDS = 300;

export interface AppTriggerRow {
  readonly recipe_id: number;
  readonly app: string;
  readonly trigger_name: string;
  readonly config: Record<string, unknown>;
  readonly wish: string;
  readonly status: 'pending' | 'active' | 'failed' | 'disabled';
  readonly reason: string | null;
  readonly instance_id: string | null;
}

interface SyncJob extends JobRow {
  readonly app: string;
  readonly instance_ids: string[];
  /** Counts the requests for a sync, so that one that comes during a sync is not lost. */
  readonly requests: number;
  readonly failures: number;
}

function retryTime(failures: number, { extras }: ApiError): Date {
  const seconds = Math.max(2 ** failures, extras.retryAfterSeconds ?? 0);
  return new Date(Date.now() + Math.min(seconds, MAX_DELAY_SECONDS) * 1000);
}

/**
 * Makes Composio's subscriptions match a workspace's recipes. Recipes can share a trigger instance,
 * so one job does all of an app's work, and a deletion cannot race a subscription.
 */
@Injectable()
export class TriggerSubscriptionSyncProcessor {
  private readonly queue: JobQueue<SyncJob>;

  constructor(
    private readonly database: Database,
    private readonly composio: ComposioService,
    private readonly connections: AppConnectionsService,
    private readonly logger: Logger,
    jobs: JobService,
  ) {
    this.queue = jobs.define<SyncJob>(
      { table: 'app_subscriptions', key: 'app', concurrency: 10 },
      (lease, job) => this.sync(lease, job),
    );
  }

  /** Call it before changing the app's triggers: the job takes its locks in that order too. */
  async requestSync(app: string, transaction: Transaction): Promise<void> {
    await transaction.advisoryLock('app subscriptions');
    await transaction.query(sql`
      INSERT INTO app_subscriptions AS job (app, due_at) VALUES (${app}, now())
      ON CONFLICT (workspace_id, app) DO UPDATE
      SET requests = job.requests + 1, failures = 0,
          due_at = CASE WHEN job.lease_token IS NULL THEN now() ELSE job.due_at END`);
    transaction.afterCommit(() => this.queue.wake());
  }

  private async sync(lease: Lease, job: SyncJob): Promise<void> {
    const instances = new Set(job.instance_ids);
    const subscribing = await this.subscribePending(lease, job.app, instances);
    const cleaning = await this.deleteUnused(lease, job.app, instances);
    const retryableError = subscribing ?? cleaning;
    await lease.commit(
      sql`instance_ids = ${[...instances]}, failures = ${retryableError ? job.failures + 1 : 0}`,
      retryableError ? retryTime(job.failures, retryableError) : 'done',
      sql`UPDATE app_subscriptions SET due_at = now(), failures = 0
          WHERE app = ${job.app} AND requests <> ${job.requests}`,
    );
  }

  /** Returns the error that stopped it, if a retry can help. */
  private async subscribePending(
    lease: Lease,
    app: string,
    instances: Set<string>,
  ): Promise<ApiError | undefined> {
    const pending = await this.database.query(sql<AppTriggerRow>`
      SELECT * FROM app_triggers WHERE app = ${app} AND status = 'pending' ORDER BY recipe_id`);
    let retryableError: ApiError | undefined;
    for (const { recipe_id, wish, trigger_name, config } of pending) {
      let outcome, instance;
      try {
        if (retryableError) throw retryableError;
        const account = await this.connections.requireActiveAccountId(app, lease.signal);
        instance = await this.composio.subscribeTrigger(
          trigger_name,
          account,
          config,
          lease.signal,
        );
        instances.add(instance);
        outcome = sql`status = 'active', reason = NULL, instance_id = ${instance}`;
      } catch (error) {
        if (!(error instanceof ApiError)) throw error;
        const isFinal = error instanceof ComposioError && !error.transient;
        if (!isFinal) retryableError = error;
        const status = isFinal ? 'failed' : 'pending';
        outcome = sql`status = ${status}, reason = ${error.message}, instance_id = NULL`;
      }
      await lease.commit(
        sql`instance_ids = ${[...instances]}`,
        'continue',
        sql`UPDATE app_triggers SET ${outcome} WHERE recipe_id = ${recipe_id} AND wish = ${wish}`,
        // Subscribing enables an instance again, for every recipe that shares it.
        sql`UPDATE app_triggers SET status = 'active', reason = NULL
            WHERE status = 'failed' AND instance_id = ${instance}`,
      );
    }
    return retryableError;
  }

  private async deleteUnused(
    lease: Lease,
    app: string,
    instances: Set<string>,
  ): Promise<ApiError | undefined> {
    const used = await this.database.query(sql<Pick<AppTriggerRow, 'instance_id'>>`
      SELECT instance_id FROM app_triggers WHERE app = ${app}`);
    for (const instance of instances) {
      if (used.some(({ instance_id }) => instance_id === instance)) continue;
      try {
        await this.composio.unsubscribeTrigger(instance, lease.signal);
        instances.delete(instance);
      } catch (err) {
        if (!(err instanceof ApiError)) throw err;
        this.logger.warn({ err, app }, 'cannot delete a trigger at Composio yet');
        return err;
      }
    }
    return undefined;
  }
}
