import { Injectable } from '@nestjs/common';
import { ExecutionIntake } from '#orchestration/executions';
import { RecipeVersions } from '#orchestration/recipes';
import { Database, sql, type Statement } from '#platform/database';
import { ApiError } from '#platform/http';
import { hasMovedOn, type JobRow, Jobs, type Lease } from '#platform/queue';
import { occasionOf } from '../log/occasion.js';
import { type Outcome, refusal, TriggerLog } from '../log/trigger-log.js';
import type { CronRow } from './cron-schedules.js';
import { planFire } from './plan-fire.js';
import { Timetable } from './timetable.js';

const MAX_INTERRUPTIONS = 5;

type DueSchedule = CronRow & JobRow & { readonly next_run_at: Date };

function missed(runsOnce: boolean): Outcome {
  const reason = runsOnce
    ? 'Galley was not running on time. One run stands for all the times missed from this one on.'
    : 'Galley was not running on time. The times missed from this one on were skipped.';
  return { status: 'skipped', code: 'misfire', reason };
}

function interrupted({ interruptions }: DueSchedule): Outcome {
  const reason = `Galley failed ${interruptions} times to start this run. Its log says why.`;
  return { status: 'refused', code: 'internal_error', reason };
}

function occasionAt(instant: Date): string {
  return occasionOf('cron', instant.toISOString());
}

/**
 * A schedule is a job that is due at its next instant. The run and the schedule's step forward are
 * one commit under the lease, so no crash loses or repeats an instant, and no old setting fires.
 */
@Injectable()
export class CronFiring {
  constructor(
    private readonly database: Database,
    private readonly versions: RecipeVersions,
    private readonly intake: ExecutionIntake,
    private readonly log: TriggerLog,
    jobs: Jobs,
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
  private async fire(lease: Lease, schedule: DueSchedule, refused?: Outcome): Promise<void> {
    const { recipe_id: recipeId, misfire, next_run_at: due } = schedule;
    const timetable = await Timetable.of(schedule.cron_expression, schedule.timezone);
    const { run, missedFrom, next } = planFire(timetable, misfire, due, Date.now());
    const entry = (instant: Date, outcome: Outcome): Statement =>
      this.log.entry({ recipeId, source: 'cron', occasion: occasionAt(instant) }, outcome);
    const entries = missedFrom ? [entry(missedFrom, missed(misfire === 'run_once'))] : [];
    const advance = sql`next_run_at = ${next}`;
    if (!run) return lease.commit(advance, next, ...entries);

    let obstacle = refused ?? (await this.obstacleTo(schedule));
    try {
      if (!obstacle) {
        const { isRepeat } = await this.intake.accept({
          recipe: await this.versions.current(String(recipeId)),
          input: schedule.input_data,
          triggeredBy: 'cron',
          occasion: occasionAt(run),
          alongside: (executionId) => [
            lease.fenced(sql`${advance}, last_execution_id = ${executionId}`, next),
            ...entries,
          ],
        });
        if (!isRepeat) return;
      }
    } catch (error) {
      if (hasMovedOn(error)) return;
      if (!(error instanceof ApiError)) throw error;
      obstacle = refusal(error);
    }
    await lease.commit(advance, next, ...entries, ...(obstacle ? [entry(run, obstacle)] : []));
  }

  private async obstacleTo(schedule: DueSchedule): Promise<Outcome | undefined> {
    const { overlap, last_execution_id: last } = schedule;

    if (overlap === 'allow' || last === null) return undefined;
    const unfinished = await this.database.lookup(sql`
      SELECT 1 FROM executions WHERE execution_id = ${last} AND completed_at IS NULL`);
    if (!unfinished) return undefined;
    return { status: 'skipped', code: 'overlap', reason: `The run ${last} had not ended.` };
  }
}
