import { ApiProperty } from '@nestjs/swagger';
import { ApiNullable } from '#platform/http';
import { TokenUsage } from './token-usage.js';

export class UsageSum extends TokenUsage {
  @ApiProperty() calls!: number;
  @ApiProperty({ description: 'Calls whose cost is unknown.' }) unpriced_calls!: number;
  @ApiProperty({ description: 'The cost of the other calls.' }) known_cost_usd!: number;
}

class DayUsage extends UsageSum {
  @ApiProperty({ format: 'date' }) day!: string;
}

class ModelUsage extends UsageSum {
  @ApiProperty() model!: string;
}

class AgentUsage extends UsageSum {
  @ApiNullable(Number, 'Null for calls that no agent made.') agent_id!: number | null;
}

class RecipeUsage extends UsageSum {
  @ApiNullable(Number, 'Null for calls outside a run.') recipe_id!: number | null;
}

class BudgetView {
  @ApiNullable(Number) monthly_tokens!: number | null;
  @ApiNullable(Number) monthly_cost_usd!: number | null;
  @ApiProperty() spent_tokens!: number;
  @ApiProperty({ description: 'Of the calls whose cost is known.' }) spent_cost_usd!: number;
  @ApiProperty() resets_at!: Date;
}

export class UsageReportView {
  @ApiProperty({ format: 'date' }) from!: string;
  @ApiProperty({ format: 'date' }) to!: string;
  @ApiProperty() total!: UsageSum;
  @ApiProperty({ type: [DayUsage] }) by_day!: DayUsage[];
  @ApiProperty({ type: [ModelUsage] }) by_model!: ModelUsage[];
  @ApiProperty({ type: [AgentUsage] }) by_agent!: AgentUsage[];
  @ApiProperty({ type: [RecipeUsage] }) by_recipe!: RecipeUsage[];
  @ApiProperty({ description: 'This month, whatever the query asks.' }) budget!: BudgetView;
}
