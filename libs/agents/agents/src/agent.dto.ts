import { REASONING_EFFORTS } from '#ai/models';
import { Field, IdPipe, PageQuery, partialOf } from '#platform/http';
import { AGENT_TYPES } from './agent.entity.js';
import { AGENT_STATUSES, type AgentStatus } from './lifecycle/statuses.js';

export const AGENT_ID = new IdPipe('agent');

export class AgentBaseDto {
  @Field.text({ min: 1, max: 200, description: 'Unique in the workspace.' })
  name!: string;

  @Field.oneOf(AGENT_TYPES)
  agent_type!: string;

  @Field.text({ min: 0, max: 2000, optional: true })
  description?: string;

  @Field.text({ min: 1, max: 64, list: { max: 50 }, optional: true })
  tags?: string[];
}

export class CreateAgentDto extends AgentBaseDto {
  @Field.record({ optional: true, description: 'Your own data about the agent, kept as given.' })
  configuration?: object;

  @Field.boolean({
    optional: true,
    description: 'If it is inactive when Galley starts, activate it.',
  })
  auto_start?: boolean;
}

export class UpdateAgentDto extends partialOf(CreateAgentDto) {
  @Field.oneOf(AGENT_STATUSES, { optional: true })
  status?: AgentStatus;
}

export class PersonaDto {
  @Field.text({ min: 1, max: 50_000, optional: true, description: 'This or `prompt_slug`.' })
  system_prompt?: string;

  @Field.text({ min: 1, max: 120, optional: true, description: 'One of `/api/prompts`.' })
  prompt_slug?: string;

  @Field.record({ optional: true, description: "The values of that prompt's variables." })
  variables?: Record<string, unknown>;
}

/** In each field, null goes back to the default. */
export class ModelSettings {
  @Field.text({ min: 1, max: 200, optional: true, nullable: true })
  model?: string | null;

  @Field.number({ min: 0, max: 2, optional: true, nullable: true })
  temperature?: number | null;

  @Field.integer({ min: 1, max: 1_000_000, optional: true, nullable: true })
  max_tokens?: number | null;

  @Field.integer({
    min: 256,
    max: 100_000_000,
    optional: true,
    nullable: true,
    description: "In tokens. A chat's history is trimmed to it.",
  })
  context_window?: number | null;

  @Field.oneOf(REASONING_EFFORTS, { optional: true, nullable: true })
  reasoning_effort?: string | null;
}

export class ModelConfigDto extends ModelSettings {
  @Field.id({ optional: true, nullable: true, description: 'One of `/api/providers`.' })
  provider_id?: number | null;

  @Field.text({ min: 1, max: 200, list: { max: 5 }, optional: true, nullable: true })
  fallback_models?: string[] | null;

  @Field.record({
    optional: true,
    nullable: true,
    description: "More fields for the provider's request, in up to 10,000 characters of JSON.",
  })
  extra_body?: Record<string, unknown> | null;
}

export class DeleteAgentQuery {
  @Field.boolean({ optional: true, description: 'Delete it even if recipes or agents use it.' })
  force = false;
}

export class ListAgentsQuery extends PageQuery {
  @Field.oneOf(AGENT_STATUSES, { optional: true })
  status?: AgentStatus;
}
