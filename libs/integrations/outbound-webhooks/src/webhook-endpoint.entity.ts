import { Column, Entity } from 'typeorm';
import { TenantEntity } from '#platform/database';
import type { EventType } from './event-types.js';

@Entity('webhook_endpoints')
export class WebhookEndpoint extends TenantEntity {
  /** Encrypted, as is the secret. */
  @Column('text') url!: string;
  @Column('text') secret!: string;
  @Column('text', { array: true }) events!: EventType[];
  @Column('boolean') enabled!: boolean;
  @Column('text') description!: string;
}
