import { Column, Entity } from 'typeorm';
import { TenantRow } from '#platform/database';
import type { ProviderModel } from './provider.dto.js';

@Entity('providers')
export class Provider extends TenantRow {
  @Column('text') name!: string;
  @Column('text') baseUrl!: string;
  /** Sealed. */
  @Column('text') apiKey!: string | null;
  @Column('json') models!: ProviderModel[];
  @Column('integer') timeoutSeconds!: number | null;
}
