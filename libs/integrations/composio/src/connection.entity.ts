import { Column, Entity } from 'typeorm';
import { TenantEntity } from '#platform/database';

export const CONNECTION_STATUSES = ['pending', 'active', 'failed', 'expired'] as const;

export type ConnectionStatus = (typeof CONNECTION_STATUSES)[number];

/** A workspace's account with an app. Composio holds the credentials, and Galley only their id. */
@Entity('app_connections')
export class AppConnection extends TenantEntity {
  @Column('text')
  app!: string;

  @Column('text')
  accountId!: string;

  /** As Composio last reported it. */
  @Column('text')
  status!: ConnectionStatus;
}
