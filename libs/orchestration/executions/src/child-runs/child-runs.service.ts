import { Injectable } from '@nestjs/common';
import type { RecipeVersion } from '#orchestration/recipes';
import type { StepOutcome } from '../engine/plan/attempt-outcome.js';
import { type RunFailure, StepError } from '../engine/plan/run-state.js';
import { StepContext } from '../steps/step-handler.js';
import {
  ChildRunRepository,
  type EndedChildRun,
  type NewChildRun,
} from './child-run.repository.js';

const MAX_DEPTH = 10;
const MAX_DESCENDANTS = 100_000;
const QUOTED_ERROR_CHARACTERS = 2000;

/** Why a child run did not complete, for its parent's step. */
export function errorOfChild({ error }: EndedChildRun): RunFailure {
  const { code = 'failed', message = '' } = error ?? {};
  return { code, message: message.slice(0, QUOTED_ERROR_CHARACTERS).toWellFormed() };
}

/** What the steps that start child runs have in common. */
@Injectable()
export class ChildRunsService {
  constructor(private readonly rows: ChildRunRepository) {}

  /** Adds held child runs to the attempt's writes, and returns their ids. Throws `StepError` past a limit. */
  async add(
    attempt: StepContext,
    children: readonly NewChildRun[],
    recipe?: RecipeVersion,
  ): Promise<string[]> {
    const { row } = attempt.run;
    if (row.depth >= MAX_DEPTH) {
      const message = `Loops and sub-recipes nest more than ${MAX_DEPTH} deep. Does a recipe call itself without end?`;
      throw new StepError('depth_exceeded', message);
    }
    if ((await this.rows.countDescendantsOfRoot(row)) + children.length > MAX_DESCENDANTS) {
      const message = `A run can have up to ${MAX_DESCENDANTS} items, rounds and sub-recipes in all. Split the work over several runs.`;
      throw new StepError('too_many_child_runs', message);
    }
    const { ids, writes } = this.rows.buildInsertSql(attempt, children, recipe);
    attempt.writes.push(...writes);
    return ids;
  }

  /** Starts one child run, and suspends the step until it ends. */
  async startOne(
    attempt: StepContext,
    child: NewChildRun,
    recipe?: RecipeVersion,
  ): Promise<StepOutcome> {
    const [child_execution_id] = await this.add(attempt, [child], recipe);
    attempt.record({ child_execution_id });
    attempt.writes.push(this.rows.buildReleaseSql(attempt, 1, false));
    return this.suspend(true);
  }

  suspend(isRunning: boolean): StepOutcome {
    return { status: 'suspended', wait: { type: 'children' }, isRunning };
  }

  /** Call it when the step ends. It adds what its child runs used to the step's own. */
  async countUsage(attempt: StepContext, failedItems = 0): Promise<void> {
    const { usage, nested_steps, failed_parts } = await this.rows.sumSteps(attempt);
    // A second attempt sees the same children.
    if (attempt.before.progress.attempts === 0) attempt.childUsage = usage;
    attempt.noteFacts({ nested_steps, failed_parts: failed_parts + failedItems || undefined });
  }
}
