import { Column, Entity } from 'typeorm';
import { TenantEntity } from '#platform/database';
import type { ProviderModel } from './provider.dto.js';

@Entity('providers')
export class Provider extends TenantEntity {
  @Column('text') name!: string;
  @Column('text') baseUrl!: string;
  /** Encrypted. */
  @Column('text') apiKey!: string | null;
  @Column('json') models!: ProviderModel[];
  @Column('integer') timeoutSeconds!: number | null;
}
