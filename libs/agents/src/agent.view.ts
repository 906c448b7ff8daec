import { ApiProperty } from '@nestjs/swagger';
import { ApiNullable } from '#http';
import type { ModelChoice } from '#models';
import { type Agent, AGENT_STATUSES, type Persona } from './agent.entity.js';

export class AgentView {
  @ApiProperty() id!: number;
  @ApiProperty() workspace_id!: string;
  @ApiProperty() name!: string;
  @ApiProperty() agent_type!: string;
  @ApiProperty() description!: string;
  @ApiProperty({ enum: AGENT_STATUSES }) status!: string;
  @ApiProperty({ type: [String] }) tags!: string[];
  @ApiProperty({ type: Object }) configuration!: object;
  @ApiNullable(Object) persona!: Persona | null;
  @ApiProperty({ type: Object }) model_config!: ModelChoice;
  @ApiProperty({ type: [String] }) tools!: string[];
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
    tags: agent.tags,
    configuration: agent.configuration,
    persona: agent.persona,
    model_config: agent.modelConfig,
    tools: agent.tools,
    created_at: agent.createdAt,
    updated_at: agent.updatedAt,
  };
}
