import { Injectable } from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import type { Transaction } from '#platform/database';
import { ApiNullable } from '#platform/http';
import { Registry } from '#platform/registry';
import type { RecipeVersion } from './recipe-versions.js';
import type { ScheduleDto } from './schedule.dto.js';

class SubscriptionView {
  @ApiProperty({ enum: ['pending', 'active', 'failed', 'disabled'] }) status!: string;
  @ApiNullable(String, 'Why it is pending, or has failed.') reason!: string | null;
}

/** What a recipe shows of how it is started. */
export class ScheduleFields {
  @ApiProperty({ type: Object }) schedule_config!: { type: string } & Record<string, unknown>;
  @ApiNullable(String, 'Not shown to viewers, because it starts runs.') webhook_url!: string | null;
  @ApiNullable(Date, 'When its cron schedule fires next.') next_run_at!: Date | null;
  @ApiNullable(SubscriptionView, 'For a Composio trigger.') subscription!: SubscriptionView | null;
  @ApiProperty({ type: [String], description: 'What keeps its trigger from working.' })
  schedule_warnings!: string[];
}

/** Owns each recipe's `schedule_config`. The triggers library is above this one, and registers. */
export interface Scheduler {
  /** On every save. `schedule` is undefined when the caller left it as it is. */
  save(
    recipe: RecipeVersion,
    schedule: ScheduleDto | undefined,
    transaction: Transaction,
  ): Promise<void>;
  remove(recipeId: number, transaction: Transaction): Promise<void>;
  /** The schedule as it may leave the workspace, and what is left to do where it arrives. */
  portable(
    recipeId: number,
    transaction: Transaction,
  ): Promise<{ schedule_config: ScheduleDto; warnings: string[] }>;
  /** Reads them all at once, and answers with a way to look each up. */
  describe(
    recipeIds: readonly number[],
    transaction: Transaction,
  ): Promise<(recipeId: number) => ScheduleFields>;
}

@Injectable()
export class RecipeSchedules extends Registry<Scheduler> {}
