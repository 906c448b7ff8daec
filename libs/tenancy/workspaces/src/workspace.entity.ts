import {
  Column,
  CreateDateColumn,
  Entity,
  PrimaryGeneratedColumn,
  UpdateDateColumn,
} from 'typeorm';
import type { Plan, PlanLimits } from './plans/plans.js';
import type { WorkspaceSettings } from './workspace-settings.js';

@Entity('workspaces')
export class Workspace {
  @PrimaryGeneratedColumn('uuid') id!: string;
  @Column('text') name!: string;
  @Column('text') slug!: string;
  @Column('text') plan!: Plan;
  @Column('jsonb') planLimits!: Partial<PlanLimits>;
  @Column('json') settings!: WorkspaceSettings;
  @Column('text') clerkUserId!: string | null;
  @Column('text') clerkOrgId!: string | null;
  @Column('timestamptz') suspendedAt!: Date | null;
  @CreateDateColumn({ type: 'timestamptz' }) createdAt!: Date;
  @UpdateDateColumn({ type: 'timestamptz' }) updatedAt!: Date;
}
