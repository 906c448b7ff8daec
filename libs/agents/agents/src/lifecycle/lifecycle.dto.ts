import { ApiSchema } from '@nestjs/swagger';
import { Field } from '#platform/http';
import { AGENT_STATUSES, type AgentStatus } from './statuses.js';

const SHUTDOWN_TYPES = ['graceful', 'immediate', 'scheduled'] as const;

export type ShutdownType = (typeof SHUTDOWN_TYPES)[number];

@ApiSchema({ name: 'StopDto' })
export class StopAgentDto {
  @Field.oneOf(SHUTDOWN_TYPES, { optional: true, description: 'Default: graceful.' })
  shutdown_type: ShutdownType = 'graceful';
}

export class StatusChangeImpactQuery {
  @Field.oneOf(AGENT_STATUSES, {
    optional: true,
    description: 'The status in mind. Default: inactive.',
  })
  status: AgentStatus = 'inactive';
}
