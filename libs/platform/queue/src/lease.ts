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
export class LeaseLost extends Error {}

/** What follows a write: go on working, nothing more to do, or give the job up until a time. */
export type Next = 'continue' | 'done' | Date;

/** Makes a conditional `UPDATE` fail its whole transaction when it changes no row. */
export function required(update: Statement): Statement {
  return sql`WITH changed AS (${update} RETURNING 1) SELECT require_change(count(*)) FROM changed`;
}

/** Whether that is why a transaction failed. */
export function hasMovedOn(error: unknown): boolean {
  return sqlStateOf(error) === 'GL001';
}

/** One worker's hold on one job. Write through it, and a stale worker's writes are refused. */
export class Lease {
  readonly token: string | null;
  renewedAt = Date.now();
  /** Set when the process is stopping: start nothing new, and hand the job back. */
  stopping = false;
  /** What the last write said follows. */
  next: Next = 'continue';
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

  /** Aborts, with `LeaseLost`, when the job is cancelled or taken over. Give it to every call. */
  get signal(): AbortSignal {
    return this.abort.signal;
  }

  lose(): void {
    this.abort.abort(new LeaseLost());
  }

  /**
   * Sets `changes` on the job's row, and runs `alongside` in the same commit. While Postgres is
   * away it keeps trying, because what it writes may have been paid for. One at a time.
   */
  async commit(changes: Statement, next: Next, ...alongside: Statement[]): Promise<void> {
    await this.persist(this.fenced(changes, next), alongside);
    this.advance(next);
  }

  /**
   * Writes to other rows, if the job is still this worker's. Any number may run at once. After a
   * lost connection they may be repeated, so let a unique key refuse the second time.
   */
  writeBeside(...statements: Statement[]): Promise<void> {
    const fence = sql`
      SELECT require_change(count(*)) FROM (
        SELECT FROM ${identifier(this.kind.table)}
        WHERE ${identifier(this.kind.key)} = ${this.key} AND lease_token = ${this.token} FOR SHARE
      ) AS held`;
    return this.persist(fence, statements);
  }

  /** The same for work that needs a transaction of its own. Keep it well shorter than a lease. */
  async commitWith(
    changes: Statement,
    next: Next,
    work: (transaction: Transaction) => Promise<void>,
  ): Promise<void> {
    try {
      await this.database.transaction(async (transaction) => {
        await transaction.query(this.fenced(changes, next));
        await work(transaction);
      });
    } catch (error) {
      throw this.explained(error);
    }
    this.advance(next);
  }

  /** Lets another worker take the job now, without waiting for the lease to end. */
  async handBack(): Promise<void> {
    await this.database.write(sql`
      UPDATE ${identifier(this.kind.table)} SET lease_token = NULL, due_at = now()
      WHERE ${identifier(this.kind.key)} = ${this.key} AND lease_token = ${this.token}`);
  }

  /** The write itself, for a job's last, when that must travel in another library's commit. */
  fenced(changes: Statement, next: Next): Statement {
    const release =
      next === 'continue'
        ? sql``
        : sql`, lease_token = NULL, interruptions = 0, due_at = ${next === 'done' ? null : next}`;
    return required(sql`
      UPDATE ${identifier(this.kind.table)} SET ${changes}, revision = revision + 1 ${release}
      WHERE ${identifier(this.kind.key)} = ${this.key}
        AND lease_token = ${this.token} AND revision = ${this.revision}`);
  }

  private async persist(fence: Statement, rest: readonly Statement[]): Promise<void> {
    for (;;) {
      try {
        await this.database.write(fence, ...rest);
        return;
      } catch (error) {
        if (!isUnavailable(error)) throw this.explained(error);
        await sleep(RETRY_MILLISECONDS, undefined, { signal: this.signal });
      }
    }
  }

  private advance(next: Next): void {
    this.revision++;
    this.next = next;
  }

  private explained(error: unknown): unknown {
    if (!hasMovedOn(error)) return error;
    this.lose();
    return this.signal.reason;
  }
}
