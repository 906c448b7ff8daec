import { Injectable } from '@nestjs/common';
import { conditionHolds } from '#orchestration/recipes';
import { ChildRunRepository, type EndedChildRun } from '../../child-runs/child-run.repository.js';
import { ChildRunsService, errorOfChild } from '../../child-runs/child-runs.service.js';
import type { StepOutcome } from '../../engine/plan/attempt-outcome.js';
import { describeTest } from '../../engine/plan/next-action.js';
import { valueOfOutput } from '../../engine/plan/outputs.js';
import { hasEnded } from '../../engine/plan/run-state.js';
import { StepValues } from '../../engine/plan/values.js';
import { ExecutionQueryRepository } from '../../store/execution-query.repository.js';
import { StepContext, type StepHandler } from '../step-handler.js';

/** Runs its steps round after round, each as a child run, until a condition holds. */
@Injectable()
export class RepeatStepHandler implements StepHandler<'repeat'> {
  readonly kind = 'repeat';

  constructor(
    private readonly children: ChildRunsService,
    private readonly rows: ChildRunRepository,
    private readonly history: ExecutionQueryRepository,
  ) {}

  prepare(context: StepContext<'repeat'>): () => Promise<StepOutcome> {
    return async () => {
      const round = await this.rows.findLast(context);
      if (!round) return this.startRound(context, 0, null);
      const total = round.item_index + 1;
      const { status, execution_id: child_execution_id } = round;
      const failed = Number(hasEnded(status) && status !== 'completed');
      context.record({
        child_execution_id,
        child_runs: { total, completed: total - Number(status !== 'completed'), failed },
      });
      if (!hasEnded(status)) return this.children.suspend(status !== 'waiting');
      if (status === 'completed') return this.afterRound(context, round);
      const { code, message } = errorOfChild(round);
      await this.children.countUsage(context);
      return { status: 'failed', failure: { code, message: `Round ${total}: ${message}` } };
    };
  }

  private startRound(
    context: StepContext<'repeat'>,
    index: number,
    input: unknown,
  ): Promise<StepOutcome> {
    context.record({ child_runs: { total: index + 1, completed: index, failed: 0 } });
    return this.children.startOne(context, { index, input });
  }

  private async afterRound(
    context: StepContext<'repeat'>,
    round: EndedChildRun,
  ): Promise<StepOutcome> {
    const { step, run } = context;
    const last = valueOfOutput(round.output_data);
    const { row, steps } = await this.history.get(round.execution_id);
    // In `until`, `last` is the round that has just ended, and so is `previous_output`.
    const ended = { plan: step.body, row: { ...row, input_data: last }, steps, outer: run };
    const values = new StepValues(
      { ...step, previous: step.body.steps.map(({ id }) => id).reverse() },
      ended,
    );
    if (!conditionHolds(step.until, values.comparableOf)) {
      const next = round.item_index + 1;
      if (next < step.settings.max_iterations) return this.startRound(context, next, last);
      context.record({ condition: describeTest(step.settings.until, step.until, values) });
    }
    await this.children.countUsage(context, context.content.condition ? 1 : 0);
    return context.complete(last);
  }
}
