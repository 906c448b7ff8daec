import { Column, Entity } from 'typeorm';
import { TenantEntity } from '#platform/database';
import type { CorsPolicy } from './endpoint.dto.js';

@Entity('endpoints')
export class GatewayEndpoint extends TenantEntity {
  @Column('text') slug!: string;
  @Column('text') model!: string | null;
  @Column('integer') agentId!: number | null;
  @Column('text') tier!: string;
  @Column('json') cors!: CorsPolicy;
  @Column('boolean') isActive!: boolean;
}
