import { Column, Entity } from 'typeorm';
import { TenantRow } from '#platform/database';
import type { EventType } from './event-types.js';

@Entity('webhook_endpoints')
export class WebhookEndpoint extends TenantRow {
  /** Sealed, as is the secret. */
  @Column('text') url!: string;
  @Column('text') secret!: string;
  @Column('text', { array: true }) events!: EventType[];
  @Column('boolean') enabled!: boolean;
  @Column('text') description!: string;
}
