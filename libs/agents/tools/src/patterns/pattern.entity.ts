import { Column, Entity } from 'typeorm';
import { TenantEntity } from '#platform/database';

@Entity('patterns')
export class Pattern extends TenantEntity {
  @Column('text') name!: string;
  @Column('text') description!: string;
  @Column('text') instructions!: string;
}
