import { Injectable } from '@nestjs/common';
import type { RecipeVersion, ScheduleDto } from '#orchestration/recipes';
import { json, sql, type Transaction } from '#platform/database';
import { invalidRequest } from '#platform/http';
import { CronTimetable } from './cron-timetable.js';

export interface CronRow {
  readonly recipe_id: number;
  readonly cron_expression: string;
  readonly timezone: string;
  readonly input_data: unknown;
  readonly misfire: 'run_once' | 'skip';
  readonly overlap: 'allow' | 'skip';
  readonly next_run_at: Date | null;
  readonly last_execution_id: string | null;
}

const DEFAULTS = {
  timezone: 'UTC',
  input_data: {},
  misfire: 'run_once',
  overlap: 'allow',
  enabled: true,
} as const;

export function cronConfigOf(row: CronRow): ScheduleDto {
  const { cron_expression, timezone, input_data, misfire, overlap } = row;
  const enabled = row.next_run_at !== null;
  return { type: 'cron', cron_expression, timezone, input_data, misfire, overlap, enabled };
}

/** Checked on save, so that the schedule does not fail later when nobody is watching. */
function requireValidInput({ plan }: RecipeVersion, input: unknown): void {
  const violation = plan.inputs?.findViolation(input);
  if (!violation) return;
  const param = ['schedule_config.input_data', violation.path].filter(Boolean).join('.');
  throw invalidRequest(param, violation.problem);
}

/** Each recipe's cron settings, and when it is next due. */
@Injectable()
export class CronSchedulesService {
  async save(recipe: RecipeVersion, changes: ScheduleDto, transaction: Transaction): Promise<void> {
    const { recipeId } = recipe;
    const [before] = await transaction.query(sql<CronRow>`
      SELECT * FROM cron_schedules WHERE recipe_id = ${recipeId} FOR NO KEY UPDATE`);
    const settings = { ...DEFAULTS, ...(before && cronConfigOf(before)), ...changes };
    const { cron_expression, timezone, input_data, misfire, overlap, enabled } = settings;
    if (cron_expression === undefined) {
      throw invalidRequest('schedule_config.cron_expression', 'is required');
    }
    const timetable = await CronTimetable.parse(cron_expression, timezone, 'schedule_config.');
    if (enabled) requireValidInput(recipe, input_data);

    // A save that keeps the times also keeps the next instant, which may be due right now.
    const hasSameTimes =
      before?.cron_expression === cron_expression && before.timezone === timezone;
    const kept = hasSameTimes ? before.next_run_at : null;
    const next = enabled ? (kept ?? new Date(timetable.findNextTimeAfter(Date.now()))) : null;
    // Clearing the lease token stops a worker that has just read the old settings.
    await transaction.query(sql`
      INSERT INTO cron_schedules
        (recipe_id, cron_expression, timezone, input_data, misfire, overlap, next_run_at, due_at)
      VALUES (${recipeId}, ${cron_expression}, ${timezone}, ${json(input_data)}, ${misfire},
        ${overlap}, ${next}, ${next})
      ON CONFLICT (workspace_id, recipe_id) DO UPDATE
      SET cron_expression = excluded.cron_expression, timezone = excluded.timezone,
          input_data = excluded.input_data, misfire = excluded.misfire, overlap = excluded.overlap,
          next_run_at = excluded.next_run_at, due_at = excluded.due_at, lease_token = NULL`);
  }

  /** For a save that does not change the schedule, since the recipe's `inputs` may have changed. */
  async validateInput(recipe: RecipeVersion, transaction: Transaction): Promise<void> {
    const row = (await this.findByRecipeIds([recipe.recipeId], transaction)).get(recipe.recipeId);
    if (row?.next_run_at) requireValidInput(recipe, row.input_data);
  }

  async remove(recipeId: number, transaction: Transaction): Promise<void> {
    await transaction.query(sql`DELETE FROM cron_schedules WHERE recipe_id = ${recipeId}`);
  }

  async findByRecipeIds(
    recipeIds: readonly number[],
    transaction: Transaction,
  ): Promise<Map<number, CronRow>> {
    const rows = await transaction.query(sql<CronRow>`
      SELECT * FROM cron_schedules WHERE recipe_id = ANY(${recipeIds})`);
    return new Map(rows.map((row) => [row.recipe_id, row]));
  }
}
