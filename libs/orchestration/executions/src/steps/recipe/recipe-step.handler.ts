import { Injectable } from '@nestjs/common';
import { RecipeVersionsService } from '#orchestration/recipes';
import { ChildRunRepository } from '../../child-runs/child-run.repository.js';
import { ChildRunsService, errorOfChild } from '../../child-runs/child-runs.service.js';
import type { StepOutcome } from '../../engine/plan/attempt-outcome.js';
import { valueOfOutput } from '../../engine/plan/outputs.js';
import { hasEnded, StepError } from '../../engine/plan/run-state.js';
import { StepContext, type StepHandler } from '../step-handler.js';

/** Runs another recipe's current version, as a child run. */
@Injectable()
export class RecipeStepHandler implements StepHandler<'recipe'> {
  readonly kind = 'recipe';

  constructor(
    private readonly children: ChildRunsService,
    private readonly rows: ChildRunRepository,
    private readonly versions: RecipeVersionsService,
  ) {}

  prepare(context: StepContext<'recipe'>): () => Promise<StepOutcome> {
    const input = context.recordInput(context.fillJson(context.step.input));
    return async () => {
      const child = await this.rows.findLast(context);
      if (!child) return this.start(context, input);
      context.record({ child_execution_id: child.execution_id });
      if (!hasEnded(child.status)) return this.children.suspend(child.status !== 'waiting');
      await this.children.countUsage(context);
      if (child.status === 'completed') return context.complete(valueOfOutput(child.output_data));
      return { status: 'failed', failure: errorOfChild(child) };
    };
  }

  private async start(context: StepContext<'recipe'>, input: unknown): Promise<StepOutcome> {
    const name = String(context.step.settings.recipe);
    const recipe = await this.versions.getCurrent(name);
    const violation = recipe.plan.inputs?.findViolation(input);
    if (violation) {
      const field = ['input', violation.path].filter(Boolean).join('.');
      throw new StepError(
        'invalid_input',
        `The recipe ${name} refuses its input: ${field} ${violation.problem}.`,
      );
    }
    return this.children.startOne(context, { index: 0, input }, recipe);
  }
}
