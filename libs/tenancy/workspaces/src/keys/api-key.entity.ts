import { Column, Entity } from 'typeorm';
import type { Role } from '#platform/context';
import { TenantEntity } from '#platform/database';
import { newToken, sha256Hex } from '#platform/secrets';

@Entity('api_keys')
export class ApiKey extends TenantEntity {
  @Column('text') name!: string;
  @Column('text') role!: Role;
  @Column('text') prefix!: string;
  @Column('text') keyDigest!: string;
  @Column('text', { array: true }) scopes!: string[] | null;
  @Column('text') userId!: string | null;
  @Column('timestamptz') expiresAt!: Date | null;
  @Column('timestamptz') lastUsedAt!: Date | null;
  @Column('timestamptz') revokedAt!: Date | null;
}

/** A new key, with the prefix and the digest that are stored of it. */
export function newApiKey(): { key: string; prefix: string; keyDigest: string } {
  const key = newToken('gk');
  return { key, prefix: key.slice(0, 11), keyDigest: sha256Hex(key) };
}
