import { ApiProperty } from '@nestjs/swagger';
import { ApiNullable } from '#platform/http';
import { EVENT_TYPES } from './event-types.js';

export const DELIVERY_STATUSES = ['pending', 'delivered', 'failed'] as const;

export class WebhookEndpointView {
  @ApiProperty() id!: number;
  @ApiProperty() url!: string;
  @ApiProperty({ enum: EVENT_TYPES, isArray: true }) events!: string[];
  @ApiProperty() enabled!: boolean;
  @ApiProperty() description!: string;
  @ApiProperty() created_at!: Date;
  @ApiProperty() updated_at!: Date;
}

export class NewWebhookEndpointView extends WebhookEndpointView {
  @ApiProperty({ description: 'Verifies deliveries. It is shown only this once.' }) secret!: string;
}

export class DeliveryAttempt {
  @ApiProperty() at!: string;
  @ApiProperty() duration_ms!: number;
  @ApiNullable(Number) response_status!: number | null;
  @ApiNullable(String, 'Null when it was delivered.') error!: string | null;
}

export class EventDeliveryView {
  @ApiProperty() id!: number;
  @ApiProperty({ description: 'The `webhook-id` header: the same for every attempt.' })
  event_id!: string;
  @ApiProperty({ enum: EVENT_TYPES }) event_type!: string;
  @ApiProperty({ enum: DELIVERY_STATUSES }) status!: string;
  @ApiProperty({ type: [DeliveryAttempt] }) attempts!: DeliveryAttempt[];
  @ApiNullable(Date) next_attempt_at!: Date | null;
  @ApiProperty() created_at!: Date;
}
