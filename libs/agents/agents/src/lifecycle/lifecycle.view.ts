import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import { ApiNullable } from '#platform/http';
import { AGENT_STATUSES } from './statuses.js';

@ApiSchema({ name: 'Named' })
export class NamedResource {
  @ApiProperty() id!: number;
  @ApiProperty() name!: string;
}

@ApiSchema({ name: 'Recommendation' })
export class StatusChangeRecommendation {
  @ApiProperty({
    enum: ['error', 'warning', 'info'],
    description: 'With `error`, the change would be refused.',
  })
  type!: 'error' | 'warning' | 'info';
  @ApiProperty() message!: string;
}

@ApiSchema({ name: 'ImpactView' })
export class StatusChangeImpactView {
  @ApiProperty() agent_id!: number;
  @ApiProperty({ enum: AGENT_STATUSES }) current_status!: string;
  @ApiProperty({ enum: AGENT_STATUSES }) target_status!: string;
  @ApiProperty({ type: [NamedResource] }) recipes!: NamedResource[];
  @ApiProperty() active_executions!: number;
  @ApiProperty({ description: 'Those that are pending, or waiting.' }) queued_executions!: number;
  @ApiProperty({ type: [NamedResource], description: 'Those that have it as a tool.' })
  dependent_agents!: NamedResource[];
  @ApiProperty({ type: [StatusChangeRecommendation] })
  recommendations!: StatusChangeRecommendation[];
}

@ApiSchema({ name: 'StatusChangeView' })
export class AgentStatusChangeView {
  @ApiProperty({ enum: AGENT_STATUSES }) from_status!: string;
  @ApiProperty({ enum: AGENT_STATUSES }) to_status!: string;
  @ApiProperty() changed_by!: string;
  @ApiNullable(String) reason!: string | null;
  @ApiProperty() changed_at!: Date;
}

@ApiSchema({ name: 'HeartbeatView' })
class AgentHeartbeatView {
  @ApiProperty() at!: string;
  @ApiNullable(String) error!: string | null;
  @ApiProperty({ description: 'In a row.' }) failures!: number;
}

export class AgentStatusView {
  @ApiProperty() agent_id!: number;
  @ApiProperty() name!: string;
  @ApiProperty({ enum: AGENT_STATUSES }) status!: string;
  @ApiNullable(String, 'Set while a stop waits for runs to end.') shutdown_type!: string | null;
  @ApiProperty({ enum: AGENT_STATUSES, isArray: true }) next_statuses!: readonly string[];
  @ApiProperty() active_executions!: number;
  @ApiProperty() queued_executions!: number;
  @ApiNullable(AgentHeartbeatView) last_heartbeat!: AgentHeartbeatView | null;
  @ApiProperty({ type: [AgentStatusChangeView], description: 'The last 100, newest first.' })
  history!: AgentStatusChangeView[];
}

const COUNTS = { type: 'object', additionalProperties: { type: 'integer' } } as const;

export class AgentStatsView {
  @ApiProperty() total_agents!: number;
  @ApiProperty() active_agents!: number;
  @ApiProperty() inactive_agents!: number;
  @ApiProperty(COUNTS) by_status!: Record<string, number>;
  @ApiProperty(COUNTS) by_type!: Record<string, number>;
}
