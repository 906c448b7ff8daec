import { randomUUID } from 'node:crypto';
import { currentWorkspaceId, runAsSystem } from '#platform/context';
import { type Database, PubSub, type Statement } from '#platform/database';
import { type Logger, runUntraced } from '#platform/observability';
import { FairScheduler, type SlotGrant } from './fair-scheduler.js';
import { HeldLeases } from './held-leases.js';
import type { JobKey, JobKind, JobRow } from './job-kind.js';
import { JobRepository } from './job.repository.js';
import { Lease } from './lease.js';
import type { WakeUpService } from './wake-up.service.js';

/**
 * Runs one job in its workspace's context, and ends by committing 'done' or a time to go on. If it
 * throws or returns without that, the job is taken again when its lease ends.
 */
export type JobHandler<Row> = (lease: Lease, row: Row) => Promise<unknown>;

/** Ends a job that keeps killing or failing its workers, so that it is not tried for ever. */
export interface InterruptionLimit<Row> {
  readonly maxInterruptions: number;
  /** Runs in place of the handler from then on, and must end the job. */
  readonly giveUp: JobHandler<Row>;
}

/** A free worker slot, held while a new job's row is inserted with `token` and `leaseEnd` in it. */
export interface SlotReservation<Row> {
  readonly token: string;
  readonly leaseEnd: Statement;
  /** Runs `work` in place of the handler. Returns undefined if it failed or lost its lease. */
  start<T>(row: Row, work: (lease: Lease) => Promise<T>): Promise<T | undefined>;
  abandon(): void;
}

export interface QueueServices {
  readonly database: Database;
  readonly pubSub: PubSub;
  readonly wakeUps: WakeUpService;
  readonly logger: Logger;
  readonly leaseSeconds: number;
}

/** This process's worker for one kind of job. */
export class JobQueue<Row extends JobRow> {
  private readonly slots: FairScheduler;
  private readonly table: JobRepository<Row>;
  private readonly held = new HeldLeases();
  private readonly busy = new Set<Promise<unknown>>();
  private open = false;

  constructor(
    readonly kind: JobKind,
    private readonly handler: JobHandler<Row>,
    private readonly services: QueueServices,
  ) {
    this.slots = new FairScheduler(kind.concurrency, kind.perWorkspace, kind.maxExtraSlots ?? 0);
    this.table = new JobRepository(services.database, kind, services.leaseSeconds);
    services.pubSub.subscribe(`revoke:${kind.table}`, (detail) => {
      const [workspaceId = '', key = ''] = detail.split(' ');
      for (const lease of this.held.findByJob(workspaceId, key)) lease.markLost();
    });
  }

  /**
   * Call it after committing a job. It only starts the job sooner: the reconciler would find it
   * too.
   */
  wake(at?: Date): void {
    const workspaceId = currentWorkspaceId();
    const delay = Math.max(0, (at?.getTime() ?? 0) - Date.now());
    if (delay > (this.kind.maxWakeUpDelay ?? Infinity)) return;
    if (delay === 0) this.markWorkspaceHasDueJobs(workspaceId);
    this.services.wakeUps.send({ table: this.kind.table, workspaceId }, delay, this.kind.wakeUpGap);
  }

  /**
   * An SQL expression for a write that clears `lease_token`. It makes the worker abort its calls.
   */
  buildRevokeLeaseSql(key: JobKey): Statement {
    return PubSub.buildPublishSql(`revoke:${this.kind.table}`, `${currentWorkspaceId()} ${key}`);
  }

  /** Reserves a slot, if one is free, so that the write that accepts a job can also claim it. */
  reserveSlot(): SlotReservation<Row> | undefined {
    const workspaceId = currentWorkspaceId();
    if (!this.open || !this.slots.tryTakeSlot(workspaceId)) return undefined;
    return {
      token: randomUUID(),
      leaseEnd: this.table.leaseEnd,
      start: (row, work) => this.runInBackground(workspaceId, () => this.runJob(row, work)),
      abandon: () => this.releaseSlots(workspaceId, 1),
    };
  }

  /** Queues the workspace for its turn to have due jobs claimed. */
  markWorkspaceHasDueJobs(workspaceId: string): void {
    this.slots.markWaiting(workspaceId);
    this.dispatch();
  }

  start(): void {
    this.open = true;
    this.dispatch();
  }

  /** Takes no more jobs, and resolves when those in flight have finished or been released. */
  async stop(): Promise<void> {
    this.open = false;
    for (const lease of this.held.all) lease.stopping = true;
    while (this.busy.size > 0) await Promise.all(this.busy);
  }

  abortAll(): void {
    for (const lease of this.held.all) lease.markLost();
  }

  /** A workspace at a time, so that one locked row cannot keep the others from being renewed. */
  renewLeases(): void {
    for (const workspaceId of this.held.workspaceIds) {
      const aging = this.held.findStaleLeases(workspaceId, (this.services.leaseSeconds * 1000) / 4);
      if (aging.length > 0)
        void this.runInBackground(workspaceId, () => this.renewWorkspaceLeases(aging));
    }
  }

  private async renewWorkspaceLeases(leases: Lease[]): Promise<void> {
    const askedAt = Date.now();
    const good = await this.table.renewLeases(leases);
    for (const lease of leases) {
      if (good.has(lease.token)) lease.renewedAt = askedAt;
      else lease.markLost();
    }
  }

  private dispatch(): void {
    if (!this.open) return;
    for (const turn of this.slots.grantSlots()) {
      void this.runInBackground(turn.workspaceId, () => this.claimDueJobs(turn));
    }
  }

  private async claimDueJobs({ workspaceId, count }: SlotGrant): Promise<void> {
    // After an outage our own leases look expired, but their jobs may still have results to write.
    const overdue = this.held.findStaleLeases(workspaceId, (this.services.leaseSeconds * 1000) / 2);
    let rows: Row[] = [];
    try {
      rows = await this.table.claim(
        count,
        overdue.map(({ key }) => key),
      );
    } finally {
      for (const row of rows) {
        void this.runInBackground(workspaceId, () =>
          this.runJob(row, (lease) => this.handler(lease, row)),
        );
      }
      if (rows.length === count) this.slots.markWaiting(workspaceId);
      this.releaseSlots(workspaceId, count - rows.length);
    }
  }

  private async runJob<T>(row: Row, work: (lease: Lease) => Promise<T>): Promise<T | undefined> {
    const workspaceId = currentWorkspaceId();
    const key = row[this.kind.key as keyof Row] as JobKey;
    const lease = new Lease(this.services.database, this.kind, key, row);
    lease.stopping = !this.open;
    this.held.add(workspaceId, lease);
    try {
      return await work(lease);
    } catch (error) {
      if (!lease.signal.aborted) throw error;
      return undefined;
    } finally {
      this.held.remove(workspaceId, lease);
      this.releaseSlots(workspaceId, 1);
      if (lease.next instanceof Date) this.wake(lease.next);
      if (lease.next === 'continue' && !this.open) await lease.release();
    }
  }

  private releaseSlots(workspaceId: string, count: number): void {
    this.slots.release(workspaceId, count);
    this.dispatch();
  }

  /** Runs background work in its workspace, where `stop` can wait for it. A failure is logged. */
  private runInBackground<T>(workspaceId: string, work: () => Promise<T>): Promise<T | undefined> {
    const { table } = this.kind;
    const running = runAsSystem(workspaceId, table, () => runUntraced(work)).then(
      (result) => {
        this.busy.delete(running);
        return result;
      },
      (err: unknown) => {
        this.busy.delete(running);
        this.services.logger.error({ err, workspace_id: workspaceId, table }, 'job interrupted');
        return undefined;
      },
    );
    this.busy.add(running);
    return running;
  }
}
