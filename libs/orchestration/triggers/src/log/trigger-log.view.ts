import { ApiProperty } from '@nestjs/swagger';
import { ApiNullable } from '#platform/http';
import { idFromIdempotencyKey } from './idempotency-key.js';
import { DELIVERY_STATUSES, FIRE_STATUSES } from './trigger-log.dto.js';
import type { LogEntry } from './trigger-log.service.js';

class TriggerLogEntryView {
  @ApiNullable(String, 'Why no run was started, for programs.') code!: string | null;
  @ApiNullable(String, 'The same, for people.') reason!: string | null;
  @ApiNullable(String) execution_id!: string | null;
  @ApiProperty() created_at!: Date;
}

export class WebhookDeliveryView extends TriggerLogEntryView {
  @ApiProperty({ enum: DELIVERY_STATUSES }) status!: string;
  @ApiProperty({ enum: ['webhook', 'composio'] }) source!: string;
  @ApiNullable(String, "The sender's id, or its Idempotency-Key.") delivery_id!: string | null;
  @ApiNullable(Number, 'The status of a refusal.') http_status!: number | null;
}

export class CronFireView extends TriggerLogEntryView {
  @ApiProperty({ enum: FIRE_STATUSES }) status!: string;
  @ApiProperty() scheduled_for!: Date;
}

function entryView({ code, reason, execution_id, created_at }: LogEntry): TriggerLogEntryView {
  return { code, reason, execution_id, created_at };
}

export function deliveryView(entry: LogEntry): WebhookDeliveryView {
  const { status, source, occasion: idempotencyKey, http_status } = entry;
  return {
    status,
    source,
    delivery_id: idFromIdempotencyKey(idempotencyKey),
    http_status,
    ...entryView(entry),
  };
}

export function fireView(entry: LogEntry): CronFireView {
  const scheduled_for = new Date(idFromIdempotencyKey(entry.occasion) ?? entry.created_at);
  return { status: entry.status, scheduled_for, ...entryView(entry) };
}
