import type { JobRow } from '#platform/queue';
import type { DriveName } from './drives/drives.js';

export const JOB_STATUSES = ['pending', 'running', 'completed', 'failed'] as const;
export const FILE_STATUSES = ['synced', 'skipped', 'failed'] as const;

export type FileStatus = (typeof FILE_STATUSES)[number];

/** How many files a sync dealt with in each way. */
export type Counts = Partial<Record<FileStatus | 'found' | 'unchanged' | 'deleted', number>>;

export interface SettingsRow {
  readonly connection_id: number;
  readonly app: DriveName;
  readonly root_folder: string;
  readonly sync_interval_minutes: number | null;
  readonly tags: string[];
  readonly last_synced_at: Date | null;
}

export interface SyncJobRow extends JobRow {
  readonly id: number;
  /** One of these two is set: a drive's connection, or a web source. */
  readonly connection_id: number | null;
  readonly source_id: number | null;
  readonly trigger: 'manual' | 'schedule';
  readonly status: 'scheduled' | (typeof JOB_STATUSES)[number];
  readonly attempts: number;
  readonly counts: Counts;
  readonly error: string | null;
  readonly warning: string | null;
  readonly started_at: Date | null;
  readonly completed_at: Date | null;
}

export interface FileRow {
  readonly external_file_id: string;
  readonly path: string;
  readonly version: string;
  readonly sync_status: FileStatus;
  readonly synced_at: Date;
}
