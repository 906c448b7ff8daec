import { Injectable } from '@nestjs/common';
import { ExecutionIntakeService } from '#orchestration/executions';
import { RecipeVersionsService } from '#orchestration/recipes';
import { Database, sql, type Statement } from '#platform/database';
import { ApiError } from '#platform/http';
import { isNoRowChanged, type JobRow, JobService, type Lease } from '#platform/queue';
import { toIdempotencyKey } from '../log/idempotency-key.js';
import {
  refusedOutcome,
  TriggerLogService,
  type TriggerOutcome,
} from '../log/trigger-log.service.js';
import type { CronRow } from './cron-schedules.service.js';
import { CronTimetable } from './cron-timetable.js';
import { planFire } from './plan-fire.js';

const MAX_INTERRUPTIONS = 5;

type DueSchedule = CronRow & JobRow & { readonly next_run_at: Date };

function missed(runsOnce: boolean): TriggerOutcome {
  const reason = runsOnce
    ? 'Galley was not running on time. One run stands for all the times missed from this one on.'
    : 'Galley was not running on time. The times missed from this one on were skipped.';
  return { status: 'skipped', code: 'misfire', reason };
}

function interrupted({ interruptions }: DueSchedule): TriggerOutcome {
  const reason = `Galley failed ${interruptions} times to start this run. Its log says why.`;
  return { status: 'refused', code: 'internal_error', reason };
}

function idempotencyKeyAt(instant: Date): string {
  return toIdempotencyKey('cron', instant.toISOString());
}

/**
 * Fires cron schedules. A schedule is a job that is due at its next instant. The new run and the
 * next instant commit together under the lease, so a crash neither loses nor repeats an instant.
 */
@Injectable()
export class CronProcessor {
  constructor(
    private readonly database: Database,
    private readonly versions: RecipeVersionsService,
    private readonly intake: ExecutionIntakeService,
    private readonly log: TriggerLogService,
    jobs: JobService,
  ) {
    jobs.define<DueSchedule>(
      { table: 'cron_schedules', key: 'recipe_id', concurrency: 100 },
      (lease, schedule) => this.fire(lease, schedule),
      {
        maxInterruptions: MAX_INTERRUPTIONS,
        giveUp: (lease, schedule) => this.fire(lease, schedule, interrupted(schedule)),
      },
    );
  }

  /** With `refused`, it records that outcome and starts no run. */
  private async fire(lease: Lease, schedule: DueSchedule, refused?: TriggerOutcome): Promise<void> {
    const { recipe_id: recipeId, misfire, next_run_at: due } = schedule;
    const timetable = await CronTimetable.parse(schedule.cron_expression, schedule.timezone);
    const { run, missedFrom, next } = planFire(timetable, misfire, due, Date.now());
    const entry = (instant: Date, outcome: TriggerOutcome): Statement =>
      this.log.buildInsertSql(
        { recipeId, source: 'cron', idempotencyKey: idempotencyKeyAt(instant) },
        outcome,
      );
    const entries = missedFrom ? [entry(missedFrom, missed(misfire === 'run_once'))] : [];
    const advance = sql`next_run_at = ${next}`;
    if (!run) return lease.commit(advance, next, ...entries);

    let obstacle = refused ?? (await this.findOverlappingRun(schedule));
    try {
      if (!obstacle) {
        const { isDuplicate } = await this.intake.accept({
          recipe: await this.versions.getCurrent(String(recipeId)),
          input: schedule.input_data,
          triggeredBy: 'cron',
          idempotencyKey: idempotencyKeyAt(run),
          alongside: (executionId) => [
            lease.buildFencedUpdateSql(sql`${advance}, last_execution_id = ${executionId}`, next),
            ...entries,
          ],
        });
        if (!isDuplicate) return;
      }
    } catch (error) {
      if (isNoRowChanged(error)) return;
      if (!(error instanceof ApiError)) throw error;
      obstacle = refusedOutcome(error);
    }
    await lease.commit(advance, next, ...entries, ...(obstacle ? [entry(run, obstacle)] : []));
  }

  private async findOverlappingRun(schedule: DueSchedule): Promise<TriggerOutcome | undefined> {
    const { overlap, last_execution_id: last } = schedule;

    if (overlap === 'allow' || last === null) return undefined;
    const unfinished = await this.database.lookup(sql`
      SELECT 1 FROM executions WHERE execution_id = ${last} AND completed_at IS NULL`);
    if (!unfinished) return undefined;
    return { status: 'skipped', code: 'overlap', reason: `The run ${last} had not ended.` };
  }
}
