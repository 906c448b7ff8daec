import { Injectable } from '@nestjs/common';
import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import type { Transaction } from '#platform/database';
import { ApiNullable } from '#platform/http';
import { Registry } from '#platform/registry';
import type { RecipeVersion } from './recipe-versions.service.js';
import type { ScheduleDto } from './schedule.dto.js';

@ApiSchema({ name: 'SubscriptionView' })
class TriggerSubscriptionView {
  @ApiProperty({ enum: ['pending', 'active', 'failed', 'disabled'] }) status!: string;
  @ApiNullable(String, 'Why it is pending, or has failed.') reason!: string | null;
}

/** What a recipe shows of how it is started. */
export class RecipeScheduleView {
  @ApiProperty({ type: Object }) schedule_config!: { type: string } & Record<string, unknown>;
  @ApiNullable(String, 'Not shown to viewers, because it starts runs.') webhook_url!: string | null;
  @ApiNullable(Date, 'When its cron schedule fires next.') next_run_at!: Date | null;
  @ApiNullable(TriggerSubscriptionView, 'For a Composio trigger.')
  subscription!: TriggerSubscriptionView | null;
  @ApiProperty({ type: [String], description: 'What keeps its trigger from working.' })
  schedule_warnings!: string[];
}

/**
 * What the recipes library needs to store a `schedule_config`. The triggers module implements it.
 */
export interface RecipeScheduler {
  /** On every save. `schedule` is undefined when the caller left it as it is. */
  save(
    recipe: RecipeVersion,
    schedule: ScheduleDto | undefined,
    transaction: Transaction,
  ): Promise<void>;
  remove(recipeId: number, transaction: Transaction): Promise<void>;
  /** The schedule without its secrets, and warnings on what to set up after an import. */
  exportSchedule(
    recipeId: number,
    transaction: Transaction,
  ): Promise<{ schedule_config: ScheduleDto; warnings: string[] }>;
  /** Reads the schedules of all these recipes, and returns a look-up by recipe id. */
  loadScheduleFields(
    recipeIds: readonly number[],
    transaction: Transaction,
  ): Promise<(recipeId: number) => RecipeScheduleView>;
}

@Injectable()
export class RecipeSchedulerRegistry extends Registry<RecipeScheduler> {}
