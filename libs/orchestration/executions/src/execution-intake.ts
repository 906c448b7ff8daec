import { Injectable } from '@nestjs/common';
import { AgentRoster } from '#agents/agents';
import { Budget } from '#ai/models';
import type { RecipeVersion } from '#orchestration/recipes';
import type { Statement } from '#platform/database';
import { ApiError, invalidRequest } from '#platform/http';
import { Backlog } from './backlog.js';
import { ExecutionHistory } from './execution-history.js';
import { ExecutionRunner } from './execution-runner.js';
import { ExecutionStore } from './execution-store.js';
import type { Execution } from './execution.row.js';

export interface RunRequest {
  readonly recipe: RecipeVersion;
  readonly input: unknown;
  readonly triggeredBy: string;
  /** What the run is for, such as a delivery's id. A recipe runs once for each. */
  readonly occasion?: string;
  readonly retryOf?: { readonly executionId: string; readonly keptSteps: Execution['steps'] };
  /** Commits with the run, or not at all. */
  readonly alongside?: (executionId: string) => Statement[];
}

export interface Accepted {
  readonly execution: Execution;
  /** The occasion already had a run, and this is that one. */
  readonly isRepeat: boolean;
  /** When this process took the run at once: the run as it is when the process lets go of it. */
  readonly released?: Promise<Execution | undefined>;
}

/** The one way in for runs, whatever starts them. */
@Injectable()
export class ExecutionIntake {
  constructor(
    private readonly store: ExecutionStore,
    private readonly history: ExecutionHistory,
    private readonly runner: ExecutionRunner,
    private readonly roster: AgentRoster,
    private readonly budget: Budget,
    private readonly backlog: Backlog,
  ) {}

  /** Settles once the run has committed. An `ApiError` says why it cannot start. */
  async accept(request: RunRequest): Promise<Accepted> {
    const { recipe, occasion } = request;
    try {
      await this.check(request);
      return await this.admit(request);
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      // A sender that repeats itself is owed the first answer, whatever has changed since.
      const first =
        occasion !== undefined && (await this.history.forOccasion(recipe.recipeId, occasion));
      if (first) return { execution: first, isRepeat: true };
      throw error;
    }
  }

  private async check({ recipe: { plan }, input }: RunRequest): Promise<void> {
    await this.budget.requireRoom();
    const violation = plan.inputs?.violation(input);
    if (violation) {
      throw invalidRequest(
        ['input_data', violation.path].filter(Boolean).join('.'),
        violation.problem,
      );
    }
    for (const agentId of plan.agentIds) await this.roster.requireOpenToRuns(agentId);
  }

  private async admit(request: RunRequest): Promise<Accepted> {
    const { recipe, occasion, retryOf, alongside = () => [] } = request;
    const steps = retryOf?.keptSteps ?? new Map<never, never>();
    const fields = {
      recipe_id: recipe.recipeId,
      recipe_version: recipe.version,
      input_data: request.input,
      triggered_by: request.triggeredBy,
      occasion: occasion ?? null,
      retry_of: retryOf?.executionId ?? null,
    };
    const reservation = this.runner.queue.reserve();
    if (!reservation) await this.backlog.takePlace();
    let row;
    try {
      row = await this.store.accept(fields, steps, reservation, alongside);
    } finally {
      if (!row) reservation?.abandon();
    }
    if (!row) {
      const first = await this.history.forOccasion(recipe.recipeId, occasion ?? '');
      return first ? { execution: first, isRepeat: true } : this.admit(request);
    }
    const execution = { row, steps };
    if (!reservation) this.runner.queue.wake();
    const released = reservation?.start(row, (lease) =>
      this.runner.run(lease, recipe.plan, execution),
    );
    return { execution, isRepeat: false, released };
  }
}
