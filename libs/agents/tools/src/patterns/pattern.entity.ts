import { Column, Entity } from 'typeorm';
import { TenantRow } from '#platform/database';

@Entity('patterns')
export class Pattern extends TenantRow {
  @Column('text') name!: string;
  @Column('text') description!: string;
  @Column('text') instructions!: string;
}
