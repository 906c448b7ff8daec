import { Statement } from '#platform/database';

/**
 * A kind of durable job. Each job is a row of `table`, which has had `add_job_columns`. A job is
 * accepted when its row commits with a `due_at`, whatever then happens to the queue.
 */
export interface JobKind {
  readonly table: string;
  /** The column that identifies a job within its workspace. */
  readonly key: string;
  /** Jobs in flight in this process. */
  readonly concurrency: number;
  /** The most of those that one workspace may have. Default: nine tenths, rounded up. */
  readonly perWorkspace?: number;
  /**
   * For jobs that a tenant can make hang: when `concurrency` is reached, each workspace with no job
   * in flight gets one extra slot, up to this many in all. Default: 0.
   */
  readonly maxExtraSlots?: number;
  /** The columns that a claim reads, where others can be large. Default: all. */
  readonly claimedColumns?: Statement;
  /** For jobs that come in bulk: the least time between two wake-ups to other processes, in ms. */
  readonly wakeUpGap?: number;
  /** For jobs that can wait long in great numbers: one due later than this, in ms, is left to the reconciler. */
  readonly maxWakeUpDelay?: number;
}

export interface JobRow {
  /**
   * When a worker may take the job. For a leased job, when the lease ends. Null if nothing is to
   * do.
   */
  readonly due_at: Date | null;
  /** The fencing token. A new one for each claim; clearing it takes the job from its worker. */
  readonly lease_token: string | null;
  /** Counts writes, so that one repeated after a lost connection cannot apply twice. */
  readonly revision: number;
  /** How often a worker died or threw while it held this job. */
  readonly interruptions: number;
}

export type JobKey = string | number;
