/**
 * A kind of durable work. Each job is a row of `table`, which has had `add_job_columns`. The row is
 * the truth: a job is accepted when its row commits with a `due_at`, whatever happens to the queue.
 */
export interface JobKind {
  readonly table: string;
  /** The column that names a job within its workspace. */
  readonly key: string;
  /** Jobs in flight in this process. */
  readonly concurrency: number;
  /** How many of those one workspace may have. Default: nine tenths, rounded up. */
  readonly perWorkspace?: number;
  /** For jobs that come in bulk: the least milliseconds between two wake-ups to other processes. */
  readonly wakeUpGap?: number;
}

export interface JobRow {
  /** When a worker may take the job: for a leased one, when the lease ends. Null: nothing to do. */
  readonly due_at: Date | null;
  /** The fencing token. A new one for each claim; clearing it takes the job from its worker. */
  readonly lease_token: string | null;
  /** Counts writes, so that one repeated after a lost connection cannot apply twice. */
  readonly revision: number;
  /** How often a worker died or threw while it held this job. */
  readonly interruptions: number;
}

export type JobKey = string | number;
