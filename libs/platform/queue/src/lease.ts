import { setTimeout as sleep } from 'node:timers/promises';
import {
  type Database,
  identifier,
  isUnavailable,
  sql,
  sqlStateOf,
  type Statement,
  type Transaction,
} from '#platform/database';
import type { JobKey, JobKind, JobRow } from './job-kind.js';

const RETRY_MILLISECONDS = 250;

/** The job is no longer this worker's. Let it propagate: the queue expects it. */
export class LeaseLostError extends Error {}

/** What follows a commit: keep working, the job is done, or release it until the given time. */
export type JobContinuation = 'continue' | 'done' | Date;

/** Makes a conditional `UPDATE` fail its whole transaction when it changes no row. */
export function requireRowChanged(update: Statement): Statement {
  return sql`WITH changed AS (${update} RETURNING 1) SELECT require_change(count(*)) FROM changed`;
}

/** Whether a transaction failed because of `requireRowChanged`. */
export function isNoRowChanged(error: unknown): boolean {
  return sqlStateOf(error) === 'GL001';
}

/** One worker's hold on one job. Write through it, and a stale worker's writes are refused. */
export class Lease {
  readonly token: string | null;
  renewedAt = Date.now();
  /** Set when the process is stopping. Start nothing new, and release the job. */
  stopping = false;
  /** What the last commit said follows. */
  next: JobContinuation = 'continue';
  private revision: number;
  private readonly abort = new AbortController();

  constructor(
    private readonly database: Database,
    private readonly kind: JobKind,
    readonly key: JobKey,
    row: JobRow,
  ) {
    this.token = row.lease_token;
    this.revision = row.revision;
  }

  /** Aborts, with `LeaseLostError`, when the job is cancelled or taken over. Give it to every call. */
  get signal(): AbortSignal {
    return this.abort.signal;
  }

  markLost(): void {
    this.abort.abort(new LeaseLostError());
  }

  /**
   * Sets `changes` on the job's row, and runs `alongside` in the same commit. While Postgres is
   * unreachable it keeps trying, because the result may have been paid for. Call it once at a time.
   */
  async commit(
    changes: Statement,
    next: JobContinuation,
    ...alongside: Statement[]
  ): Promise<void> {
    try {
      await this.writeWithRetry(this.buildFencedUpdateSql(changes, next), alongside);
    } catch (error) {
      // A write can commit while its connection drops. Its repeat is then refused by the fence.
      const isLost = isNoRowChanged(error) || this.signal.aborted;
      if (!isLost || !(await this.isNextCommitStored())) throw this.toLeaseError(error);
    }
    this.recordCommit(next);
  }

  /**
   * Writes to other rows, if this worker still holds the job. Any number may run at once. After a
   * lost connection a write may be repeated, so let a unique key refuse the second one.
   */
  writeWhileHeld(...statements: Statement[]): Promise<void> {
    const fence = sql`
      SELECT require_change(count(*)) FROM (
        SELECT FROM ${identifier(this.kind.table)}
        WHERE ${identifier(this.kind.key)} = ${this.key} AND lease_token = ${this.token} FOR SHARE
      ) AS held`;
    return this.writeWithRetry(fence, statements).catch((error: unknown) => {
      throw this.toLeaseError(error);
    });
  }

  /**
   * Like `commit`, for work that needs a transaction of its own. Keep it well shorter than a lease.
   */
  async commitInTransaction(
    changes: Statement,
    next: JobContinuation,
    work: (transaction: Transaction) => Promise<void>,
  ): Promise<void> {
    try {
      await this.database.transaction(async (transaction) => {
        await transaction.query(this.buildFencedUpdateSql(changes, next));
        await work(transaction);
      });
    } catch (error) {
      throw this.toLeaseError(error);
    }
    this.recordCommit(next);
  }

  /** Lets another worker take the job now, without waiting for the lease to end. */
  async release(): Promise<void> {
    await this.database.write(sql`
      UPDATE ${identifier(this.kind.table)} SET lease_token = NULL, due_at = now()
      WHERE ${identifier(this.kind.key)} = ${this.key} AND lease_token = ${this.token}`);
  }

  /** The `UPDATE` that `commit` runs, for a job's last write when another library commits it. */
  buildFencedUpdateSql(changes: Statement, next: JobContinuation): Statement {
    const release =
      next === 'continue'
        ? sql``
        : sql`, lease_token = NULL, interruptions = 0, due_at = ${next === 'done' ? null : next}`;
    return requireRowChanged(sql`
      UPDATE ${identifier(this.kind.table)} 
      SET ${changes}, revision = revision + 1, last_commit = ${this.nextCommitId} ${release}
      WHERE ${identifier(this.kind.key)} = ${this.key}
        AND lease_token = ${this.token} AND revision = ${this.revision}`);
  }

  private async writeWithRetry(fence: Statement, rest: readonly Statement[]): Promise<void> {
    for (;;) {
      try {
        await this.database.write(fence, ...rest);
        return;
      } catch (error) {
        if (!isUnavailable(error)) throw error;
        await sleep(RETRY_MILLISECONDS, undefined, { signal: this.signal });
      }
    }
  }

  private get nextCommitId(): string {
    return `${this.token} ${this.revision}`;
  }

  private async isNextCommitStored(): Promise<boolean> {
    const row = await this.database.lookup(sql<{ last_commit: string | null }>`
      SELECT last_commit FROM ${identifier(this.kind.table)}
      WHERE ${identifier(this.kind.key)} = ${this.key}`);
    return row?.last_commit === this.nextCommitId;
  }

  private recordCommit(next: JobContinuation): void {
    this.revision++;
    this.next = next;
  }

  private toLeaseError(error: unknown): unknown {
    if (!isNoRowChanged(error)) return error;
    this.markLost();
    return this.signal.reason;
  }
}
