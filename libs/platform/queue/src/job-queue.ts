import { randomUUID } from 'node:crypto';
import { currentWorkspaceId, runAsSystem } from '#platform/context';
import { type Database, Signals, type Statement } from '#platform/database';
import { type Logger, untraced } from '#platform/observability';
import { HeldLeases } from './held-leases.js';
import type { JobKey, JobKind, JobRow } from './job-kind.js';
import { JobTable } from './job-table.js';
import { Lease } from './lease.js';
import { Slots, type Turn } from './slots.js';
import type { WakeUps } from './wake-ups.js';

/**
 * Does one job, in its workspace's context, and ends with a commit of 'done' or a time. If it
 * throws or returns without one, the job is taken again when its lease ends.
 */
export type JobHandler<Row> = (lease: Lease, row: Row) => Promise<unknown>;

/** Ends a job that keeps killing or failing its workers, so that it is not tried for ever. */
export interface InterruptionLimit<Row> {
  readonly maxInterruptions: number;
  /** Runs in place of the handler from then on, and must end the job. */
  readonly giveUp: JobHandler<Row>;
}

/** A free slot, held while a new job's row is written with `token` and `leaseEnd` already in it. */
export interface Reservation<Row> {
  readonly token: string;
  readonly leaseEnd: Statement;
  /** Runs `work` in place of the handler. Answers undefined if it failed or lost its lease. */
  start<T>(row: Row, work: (lease: Lease) => Promise<T>): Promise<T | undefined>;
  abandon(): void;
}

export interface QueueServices {
  readonly database: Database;
  readonly signals: Signals;
  readonly wakeUps: WakeUps;
  readonly logger: Logger;
  readonly leaseSeconds: number;
}

/** This process's worker for one kind of job. */
export class JobQueue<Row extends JobRow> {
  private readonly slots: Slots;
  private readonly table: JobTable<Row>;
  private readonly held = new HeldLeases();
  private readonly busy = new Set<Promise<unknown>>();
  private open = false;

  constructor(
    readonly kind: JobKind,
    private readonly handler: JobHandler<Row>,
    private readonly services: QueueServices,
  ) {
    this.slots = new Slots(kind.concurrency, kind.perWorkspace);
    this.table = new JobTable(services.database, kind, services.leaseSeconds);
    services.signals.on(`revoke:${kind.table}`, (detail) => {
      const [workspaceId = '', key = ''] = detail.split(' ');
      for (const lease of this.held.onJob(workspaceId, key)) lease.lose();
    });
  }

  /** Call it after committing a job of the current workspace. It only saves time: see `Jobs`. */
  wake(at?: Date): void {
    const workspaceId = currentWorkspaceId();
    const delay = Math.max(0, (at?.getTime() ?? 0) - Date.now());
    if (delay === 0) this.offer(workspaceId);
    this.services.wakeUps.send({ table: this.kind.table, workspaceId }, delay, this.kind.wakeUpGap);
  }

  /** An SQL expression for a write that clears `lease_token`: it aborts the worker's calls. */
  revocationOf(key: JobKey): Statement {
    return Signals.send(`revoke:${this.kind.table}`, `${currentWorkspaceId()} ${key}`);
  }

  /** Lets the write that accepts a job also claim it, when this worker has room. */
  reserve(): Reservation<Row> | undefined {
    const workspaceId = currentWorkspaceId();
    if (!this.open || !this.slots.take(workspaceId)) return undefined;
    return {
      token: randomUUID(),
      leaseEnd: this.table.leaseEnd,
      start: (row, work) => this.track(workspaceId, () => this.perform(row, work)),
      abandon: () => this.release(workspaceId, 1),
    };
  }

  /** Looks for due jobs of that workspace, as soon as it is its turn. */
  offer(workspaceId: string): void {
    this.slots.join(workspaceId);
    this.dispatch();
  }

  start(): void {
    this.open = true;
    this.dispatch();
  }

  /** Takes no more jobs, and settles when those in flight have been handed back or finished. */
  async stop(): Promise<void> {
    this.open = false;
    for (const lease of this.held.all) lease.stopping = true;
    while (this.busy.size > 0) await Promise.all(this.busy);
  }

  abortAll(): void {
    for (const lease of this.held.all) lease.lose();
  }

  /** A workspace at a time, so that one locked row cannot keep the others from being renewed. */
  renewLeases(): void {
    for (const workspaceId of this.held.workspaceIds) {
      const aging = this.held.notRenewedFor(workspaceId, (this.services.leaseSeconds * 1000) / 4);
      if (aging.length > 0) void this.track(workspaceId, () => this.renew(aging));
    }
  }

  private async renew(leases: Lease[]): Promise<void> {
    const askedAt = Date.now();
    const good = await this.table.renew(leases);
    for (const lease of leases) {
      if (good.has(lease.token)) lease.renewedAt = askedAt;
      else lease.lose();
    }
  }

  private dispatch(): void {
    if (!this.open) return;
    for (const turn of this.slots.takeTurns()) {
      void this.track(turn.workspaceId, () => this.claim(turn));
    }
  }

  private async claim({ workspaceId, count }: Turn): Promise<void> {
    // After an outage our own leases look expired, yet their jobs may hold results to write.
    const overdue = this.held.notRenewedFor(workspaceId, (this.services.leaseSeconds * 1000) / 2);
    let rows: Row[] = [];
    try {
      rows = await this.table.claim(
        count,
        overdue.map(({ key }) => key),
      );
    } finally {
      for (const row of rows) {
        void this.track(workspaceId, () => this.perform(row, (lease) => this.handler(lease, row)));
      }
      if (rows.length === count) this.slots.join(workspaceId);
      this.release(workspaceId, count - rows.length);
    }
  }

  private async perform<T>(row: Row, work: (lease: Lease) => Promise<T>): Promise<T | undefined> {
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
      this.release(workspaceId, 1);
      if (lease.next instanceof Date) this.wake(lease.next);
      if (lease.next === 'continue' && !this.open) await lease.handBack();
    }
  }

  private release(workspaceId: string, count: number): void {
    this.slots.release(workspaceId, count);
    this.dispatch();
  }

  /** Runs background work in its workspace, where `stop` can wait for it. A failure is logged. */
  private track<T>(workspaceId: string, work: () => Promise<T>): Promise<T | undefined> {
    const { table } = this.kind;
    const running = runAsSystem(workspaceId, table, () => untraced(work)).then(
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
