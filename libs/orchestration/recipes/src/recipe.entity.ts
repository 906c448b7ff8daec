import { Column, DeleteDateColumn, Entity } from 'typeorm';
import { TenantEntity } from '#platform/database';

/** What a recipe is called, and which version is current. The versions say what it does. */
@Entity('recipes')
export class Recipe extends TenantEntity {
  @Column('text') templateId!: string;
  @Column('text') name!: string;
  @Column('text') description!: string;
  @Column('integer') version!: number;
  @Column('integer', { array: true }) agentIds!: number[];
  @Column('boolean') isSystem!: boolean;
  @DeleteDateColumn({ type: 'timestamptz' }) deletedAt!: Date | null;
}
