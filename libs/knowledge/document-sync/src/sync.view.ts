import { ApiProperty } from '@nestjs/swagger';
import { ApiNullable } from '#platform/http';
import { FILE_STATUSES, JOB_STATUSES, type SyncJobRow } from './sync.rows.js';

export class SyncSettingsView {
  @ApiProperty() connection_id!: number;
  @ApiProperty() app!: string;
  @ApiProperty() root_folder!: string;
  @ApiNullable(Number) sync_interval_minutes!: number | null;
  @ApiProperty({ type: [String] }) tags!: string[];
  @ApiNullable(Date, 'When a sync last completed.') last_synced_at!: Date | null;
  @ApiNullable(Date) next_sync_at!: Date | null;
}

export class SyncProgressView {
  @ApiProperty() id!: number;
  @ApiProperty({ enum: ['manual', 'schedule'] }) trigger!: string;
  @ApiProperty({ enum: JOB_STATUSES }) status!: string;
  @ApiProperty() files_found!: number;
  @ApiProperty({ description: 'New or changed.' }) files_synced!: number;
  @ApiProperty() files_unchanged!: number;
  @ApiProperty() files_skipped!: number;
  @ApiProperty() files_failed!: number;
  @ApiProperty() files_deleted!: number;
  @ApiNullable(String) error!: string | null;
  @ApiNullable(String, 'Why it deleted nothing, if it was in doubt.') warning!: string | null;
  @ApiNullable(Date) started_at!: Date | null;
  @ApiNullable(Date) completed_at!: Date | null;
}

export class SyncJobView extends SyncProgressView {
  @ApiProperty() connection_id!: number;
}

export class CloudFileView {
  @ApiProperty() connection_id!: number;
  @ApiProperty() external_file_id!: string;
  @ApiProperty() path!: string;
  @ApiProperty({ enum: FILE_STATUSES }) sync_status!: string;
  @ApiNullable(String, 'Why it was skipped or failed.') error!: string | null;
  @ApiNullable(Number) document_id!: number | null;
  @ApiNullable(String) document_status!: string | null;
  @ApiProperty() chunk_count!: number;
  @ApiProperty() synced_at!: Date;
}

export function syncJobView(job: SyncJobRow): SyncJobView {
  return { ...syncProgressView(job), connection_id: job.connection_id as number };
}

export function syncProgressView(job: SyncJobRow): SyncProgressView {
  const { found = 0, synced = 0, unchanged = 0, skipped = 0, failed = 0, deleted = 0 } = job.counts;
  return {
    id: job.id,
    trigger: job.trigger,
    status: job.status,
    files_found: found,
    files_synced: synced,
    files_unchanged: unchanged,
    files_skipped: skipped,
    files_failed: failed,
    files_deleted: deleted,
    error: job.error,
    warning: job.warning,
    started_at: job.started_at,
    completed_at: job.completed_at,
  };
}
