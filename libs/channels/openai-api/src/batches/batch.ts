import type { JsonObject } from '#ai/models';
import { Field } from '#platform/http';
import type { JobRow } from '#platform/queue';
import { FileExpiryDto } from '../files/file-form.js';
import { type Metadata, toUnixSeconds } from '../wire/fields.js';

const URLS = ['/v1/chat/completions', '/v1/embeddings', '/v1/responses'] as const;

export type BatchUrl = (typeof URLS)[number];
export type BatchEndStatus = 'completed' | 'failed' | 'expired' | 'cancelled';

export class CreateBatchDto {
  @Field.text({ min: 1, max: 100 }) input_file_id!: string;
  @Field.oneOf(URLS) endpoint!: BatchUrl;
  @Field.oneOf(['24h']) completion_window!: string;
  @Field.record({ optional: true, nullable: true }) metadata?: JsonObject | null;
  @Field.nested(FileExpiryDto, { optional: true }) output_expires_after = new FileExpiryDto();
}

export interface LineError {
  readonly code: string;
  readonly message: string;
  readonly param: string | null;
  /** From 1, as an editor counts. */
  readonly line: number | null;
}

export interface BatchRow extends JobRow {
  readonly id: string;
  readonly endpoint_id: number | null;
  readonly scopes: string[] | null;
  readonly url: BatchUrl;
  readonly input_file_id: string;
  readonly output_file_id: string | null;
  readonly error_file_id: string | null;
  readonly output_seconds: number;
  readonly metadata: Metadata | null;
  readonly status: 'validating' | 'in_progress' | 'finalizing' | BatchEndStatus;
  readonly errors: LineError[] | null;
  readonly total: number;
  readonly completed: number;
  readonly failed: number;
  readonly created_at: Date;
  readonly deadline: Date;
  readonly in_progress_at: Date | null;
  readonly cancelling_at: Date | null;
  readonly finalizing_at: Date | null;
  readonly ended_at: Date | null;
}

export function batchView(batch: BatchRow): { id: string } & JsonObject {
  const { id, status, total, completed, failed, errors, ended_at } = batch;
  const endedAs = (ending: BatchEndStatus): number | null =>
    status === ending ? toUnixSeconds(ended_at) : null;
  return {
    id,
    object: 'batch',
    endpoint: batch.url,
    completion_window: '24h',
    status: batch.cancelling_at && !ended_at ? 'cancelling' : status,
    input_file_id: batch.input_file_id,
    output_file_id: batch.output_file_id,
    error_file_id: batch.error_file_id,
    errors: errors && { object: 'list', data: errors },
    request_counts: { total, completed, failed },
    metadata: batch.metadata,
    created_at: toUnixSeconds(batch.created_at),
    expires_at: toUnixSeconds(batch.deadline),
    in_progress_at: toUnixSeconds(batch.in_progress_at),
    cancelling_at: toUnixSeconds(batch.cancelling_at),
    finalizing_at: toUnixSeconds(batch.finalizing_at),
    completed_at: endedAs('completed'),
    failed_at: endedAs('failed'),
    expired_at: endedAs('expired'),
    cancelled_at: endedAs('cancelled'),
  };
}
