import { Column, Entity } from 'typeorm';
import type { ModelProtocol } from '#platform/config';
import { TenantEntity } from '#platform/database';
import type { ProviderModel } from './provider.dto.js';

@Entity('providers')
export class Provider extends TenantEntity {
  @Column('text') name!: string;
  @Column('text') protocol!: ModelProtocol;
  @Column('text') baseUrl!: string;
  /** Encrypted. */
  @Column('text') apiKey!: string | null;
  /** A JSON object, encrypted. */
  @Column('text') headers!: string | null;
  @Column('json') headerNames!: string[];
  @Column('json') models!: ProviderModel[];
  @Column('integer') timeoutSeconds!: number | null;
}
