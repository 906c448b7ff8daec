import { Column, Entity } from 'typeorm';
import { TenantRow } from '#platform/database';
import type { CorsPolicy } from './endpoint.dto.js';

@Entity('endpoints')
export class Endpoint extends TenantRow {
  @Column('text') slug!: string;
  @Column('text') model!: string | null;
  @Column('integer') agentId!: number | null;
  @Column('text') tier!: string;
  @Column('json') cors!: CorsPolicy;
  @Column('boolean') isActive!: boolean;
}
