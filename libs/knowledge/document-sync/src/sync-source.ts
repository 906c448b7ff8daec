import type { Statement, Transaction } from '#platform/database';
import type { ApiError } from '#platform/http';
import type { Counts, SyncJobRow } from './sync.rows.js';

/** One attempt at a sync. */
export interface SyncRun {
  readonly job: SyncJobRow;
  readonly signal: AbortSignal;
  /** They start with what earlier attempts synced, skipped and deleted. */
  readonly counts: Required<Counts>;
  /** The process is stopping, and another worker will go on. */
  isStopping(): boolean;
  saveCounts(): Promise<void>;
  /** Throws unless this worker still holds the job, and locks the job until the transaction ends. */
  readonly fence: (transaction: Transaction) => Promise<void>;
}

/** What a source has now, against what earlier syncs found. */
export interface Survey {
  /** The ids of the known files that it no longer has. */
  readonly missing: readonly string[];
  /** Why it may have more than was found. */
  readonly doubt?: string;
  remove(id: string): Promise<void>;
  /** Fetches the new and changed files, unless the survey had to. */
  fetchChanges?(): Promise<void>;
}

/** A kind of place that documents are kept in step with. A failure is an `ApiError`. */
export interface SyncSource {
  /** Sets `counts.found`. */
  survey(run: SyncRun): Promise<Survey>;
  /** What commits with a job's end: the time of the last sync, and the next job. */
  buildEndingSql(job: SyncJobRow, hasCompleted: boolean): Promise<Statement[]>;
}

/** Whether the source, Composio or the file store is unavailable, so that the sync is tried again. */
export function isOutage(error: ApiError): boolean {
  return error.code === 'service_unavailable';
}
