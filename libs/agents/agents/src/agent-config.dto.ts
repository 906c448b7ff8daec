import { ApiSchema } from '@nestjs/swagger';
import { type DocumentFilter, FILTER_DESCRIPTION } from '#knowledge/documents';
import { Field, partialOf } from '#platform/http';

export class HeartbeatSettings {
  @Field.boolean({ description: 'Each beat is a short call to the model, and is paid for.' })
  enabled = false;

  @Field.integer({ min: 10, max: 86_400 })
  interval_seconds = 300;

  @Field.integer({
    min: 1,
    max: 100,
    description: 'So many failures in a row set the status `error`.',
  })
  failure_threshold = 3;
}

/** The limits of one answer, including the answers of the agents that it asks. */
export class ResourceLimits {
  @Field.integer({ min: 1, max: 50 })
  max_tool_rounds = 8;

  @Field.integer({
    min: 1,
    max: 100_000_000,
    nullable: true,
    description: 'No call starts past it.',
  })
  max_total_tokens: number | null = null;

  @Field.integer({
    min: 1,
    max: 3600,
    nullable: true,
    description: "Null: a step's own limit, or else 300.",
  })
  timeout_seconds: number | null = null;
}

@ApiSchema({ name: 'HeartbeatChanges' })
class UpdateHeartbeatDto extends partialOf(HeartbeatSettings) {}
@ApiSchema({ name: 'LimitChanges' })
export class UpdateResourceLimitsDto extends partialOf(ResourceLimits) {}

/** Stored as given, so what was never set follows the defaults. */
export class AgentConfigDto {
  @Field.nested(UpdateHeartbeatDto, { optional: true })
  heartbeat?: UpdateHeartbeatDto;

  @Field.nested(UpdateResourceLimitsDto, { optional: true })
  resource_limits?: UpdateResourceLimitsDto;

  @Field.record({
    optional: true,
    nullable: true,
    description: `The documents that it may reach. ${FILTER_DESCRIPTION}`,
  })
  document_filter?: DocumentFilter | null;
}

export class AgentConfig {
  @Field.nested(HeartbeatSettings) heartbeat!: HeartbeatSettings;
  @Field.nested(ResourceLimits) resource_limits!: ResourceLimits;
  @Field.record({ nullable: true }) document_filter!: DocumentFilter | null;
}

export function withDefaults({
  heartbeat,
  resource_limits,
  document_filter = null,
}: AgentConfigDto): AgentConfig {
  return {
    heartbeat: { ...new HeartbeatSettings(), ...heartbeat },
    resource_limits: { ...new ResourceLimits(), ...resource_limits },
    document_filter,
  };
}
