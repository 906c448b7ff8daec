import { Column, Entity } from 'typeorm';
import type { Role } from '#platform/context';
import { TenantEntity } from '#platform/database';

@Entity('members')
export class Member extends TenantEntity {
  @Column('text') userId!: string | null;
  @Column('text') email!: string | null;
  @Column('text') name!: string | null;
  @Column('text') role!: Role;
  @Column('text') orgRole!: string | null;
  @Column('timestamptz') orgRoleAt!: Date | null;
  @Column('timestamptz') removedAt!: Date | null;
}
