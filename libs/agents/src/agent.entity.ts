import { Column, Entity } from 'typeorm';
import { TenantRow } from '#database';
import type { ModelChoice } from '#models';

export const AGENT_TYPES = [
  'code_architect',
  'security_expert',
  'performance_optimizer',
  'data_analyst',
  'infrastructure_manager',
  'custom',
  'system',
  'specialized',
] as const;

export const AGENT_STATUSES = ['active', 'inactive'] as const;

export type AgentStatus = (typeof AGENT_STATUSES)[number];

export interface Persona {
  readonly system_prompt: string;
}

@Entity('agents')
export class Agent extends TenantRow {
  @Column('text') name!: string;
  @Column('text') agentType!: string;
  @Column('text') description!: string;
  @Column('text') status!: AgentStatus;
  @Column('text', { array: true }) tags!: string[];
  @Column('json') configuration!: object;
  @Column('json') persona!: Persona | null;
  @Column('json') modelConfig!: ModelChoice;
  @Column('text', { array: true }) tools!: string[];
}
