import { Column, Entity } from 'typeorm';
import type { AgentCapabilities, ToolRules } from '#agents/tools';
import type { ModelChoice } from '#ai/models';
import type { Variables } from '#ai/prompts';
import { TenantEntity } from '#platform/database';
import type { AgentConfigDto } from './agent-config.dto.js';
import type { AgentStatus } from './lifecycle/statuses.js';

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

/** A text of its own, or a prompt's slug with its variables. */
export interface Persona {
  readonly system_prompt?: string;
  readonly prompt_slug?: string;
  readonly variables?: Variables;
}

/** A stop that is waiting for runs to end. */
export interface Shutdown {
  readonly type: 'graceful' | 'scheduled';
  readonly by: string;
  readonly at: string;
}

export interface Heartbeat {
  readonly at: string;
  readonly error: string | null;
  /** In a row. */
  readonly failures: number;
}

@Entity('agents')
export class Agent extends TenantEntity implements AgentCapabilities {
  @Column('text') name!: string;
  @Column('text') agentType!: string;
  @Column('text') description!: string;
  @Column('text') status!: AgentStatus;
  @Column('boolean') autoStart!: boolean;
  @Column('text', { array: true }) tags!: string[];
  @Column('json') configuration!: object;
  @Column('json') config!: AgentConfigDto;
  @Column('json') persona!: Persona | null;
  @Column('json') modelConfig!: ModelChoice;
  @Column('text', { array: true }) tools!: string[];
  @Column('json') toolRules!: ToolRules;
  /** It is a copy that came without some of its tools, and nobody has set its tools since. */
  @Column('boolean') lacksTools!: boolean;
  @Column('text', { array: true }) skills!: string[];
  @Column('text', { array: true }) plugins!: string[];
  @Column('integer', { array: true }) patterns!: number[];
  @Column('json') shutdown!: Shutdown | null;
  @Column('json') lastHeartbeat!: Heartbeat | null;
}

/** An unsaved agent with only a model, for a caller that brings its own tools. */
export function bareAgent(model: string): Agent {
  const nothing = {
    persona: null,
    config: {},
    toolRules: {},
    tools: [],
    skills: [],
    plugins: [],
    patterns: [],
  };
  return Object.assign(new Agent(), nothing, { id: 0, name: model, modelConfig: { model } });
}
