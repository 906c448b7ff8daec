import { ApiProperty } from '@nestjs/swagger';
import type { ModelChoice } from '#ai/models';
import { ApiNullable } from '#platform/http';
import { AgentConfig, withDefaults } from './agent-config.dto.js';
import type { Agent, Persona } from './agent.entity.js';
import { AGENT_STATUSES } from './lifecycle/statuses.js';

export class AgentView {
  @ApiProperty() id!: number;
  @ApiProperty() workspace_id!: string;
  @ApiProperty() name!: string;
  @ApiProperty() agent_type!: string;
  @ApiProperty() description!: string;
  @ApiProperty({ enum: AGENT_STATUSES }) status!: string;
  @ApiNullable(String, 'Set while a stop waits for runs to end.') shutdown_type!: string | null;
  @ApiProperty() auto_start!: boolean;
  @ApiProperty({ type: [String] }) tags!: string[];
  @ApiProperty({ type: Object }) configuration!: object;
  @ApiNullable(Object) persona!: Persona | null;
  @ApiProperty({ type: Object }) model_config!: ModelChoice;
  @ApiProperty({ type: [String] }) tools!: string[];
  @ApiProperty({ type: [String] }) requires_approval!: string[];
  @ApiProperty({ type: [String] }) at_most_once!: string[];
  @ApiNullable(Number) approval_timeout_seconds!: number | null;
  @ApiProperty({
    description: 'It is a copy that came without some of its tools. Setting its tools clears this.',
  })
  lacks_tools!: boolean;
  @ApiProperty({ type: [String] }) skills!: string[];
  @ApiProperty({ type: [String] }) plugins!: string[];
  @ApiProperty({ type: [Number] }) patterns!: number[];
  @ApiProperty() config!: AgentConfig;
  @ApiProperty() created_at!: Date;
  @ApiProperty() updated_at!: Date;
}

export function agentView(agent: Agent): AgentView {
  return {
    id: agent.id,
    workspace_id: agent.workspaceId,
    name: agent.name,
    agent_type: agent.agentType,
    description: agent.description,
    status: agent.status,
    shutdown_type: agent.shutdown?.type ?? null,
    auto_start: agent.autoStart,
    tags: agent.tags,
    configuration: agent.configuration,
    persona: agent.persona,
    model_config: agent.modelConfig,
    tools: agent.tools,
    requires_approval: agent.toolRules.requires_approval ?? [],
    at_most_once: agent.toolRules.at_most_once ?? [],
    approval_timeout_seconds: agent.toolRules.approval_timeout_seconds ?? null,
    lacks_tools: agent.lacksTools,
    skills: agent.skills,
    plugins: agent.plugins,
    patterns: agent.patterns,
    config: withDefaults(agent.config),
    created_at: agent.createdAt,
    updated_at: agent.updatedAt,
  };
}
