import { Injectable } from '@nestjs/common';
import { AgentLookupService } from '#agents/agents';
import { BudgetService } from '#ai/models';
import type { RecipeVersion } from '#orchestration/recipes';
import { currentWorkspaceId } from '#platform/context';
import type { Statement } from '#platform/database';
import { ApiError, invalidRequest } from '#platform/http';
import { Pacer } from '#platform/semaphore';
import { BacklogLimitService } from './backlog-limit.service.js';
import { ExecutionProcessor } from './engine/execution.processor.js';
import { renderLabels } from './engine/plan/labels.js';
import { TrackedRun } from './engine/tracked-run.js';
import { ExecutionQueryRepository } from './store/execution-query.repository.js';
import { ExecutionRepository } from './store/execution.repository.js';
import type { Execution } from './store/execution.row.js';

export interface RunRequest {
  readonly recipe: RecipeVersion;
  readonly input: unknown;
  /** The webhook request that started the run. A repeated parameter has a list. */
  readonly request?: { readonly query: Record<string, string | string[]> };
  readonly triggeredBy: string;
  /** Identifies what started the run, such as a delivery's id. A recipe runs once for each key. */
  readonly idempotencyKey?: string;
  readonly retryOf?: {
    readonly executionId: string;
    readonly chain: readonly string[];
    readonly keptSteps: Execution['steps'];
  };
  /** Commits with the run, or not at all. */
  readonly alongside?: (executionId: string) => Statement[];
}

export interface AcceptedRun {
  readonly execution: Execution;
  /** The idempotency key already had a run, and this is that run. */
  readonly isDuplicate: boolean;
  /** Set if this process claimed the run at once. It resolves with the run when that lease ends. */
  readonly released?: Promise<Execution | undefined>;
}

/** Accepts every new run, whatever starts it. */
@Injectable()
export class ExecutionIntakeService {
  private readonly validations = new Pacer();

  constructor(
    private readonly store: ExecutionRepository,
    private readonly history: ExecutionQueryRepository,
    private readonly runner: ExecutionProcessor,
    private readonly agentLookup: AgentLookupService,
    private readonly budget: BudgetService,
    private readonly backlog: BacklogLimitService,
  ) {}

  /** Resolves once the run has committed. Throws an `ApiError` that says why it cannot start. */
  async accept(request: RunRequest): Promise<AcceptedRun> {
    const { recipe, idempotencyKey } = request;
    try {
      await this.validate(request);
      return await this.insertAndDispatch(request);
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      // A repeated request gets the original run, even if a new one would now be refused.
      const first =
        idempotencyKey !== undefined &&
        (await this.history.findByIdempotencyKey(recipe.recipeId, idempotencyKey));
      if (first) return { execution: first, isDuplicate: true };
      throw error;
    }
  }

  private async validate({ recipe: { plan }, input }: RunRequest): Promise<void> {
    if (plan.agentIds.length > 0) await this.budget.requireBudget();
    const { inputs } = plan;
    const violation =
      inputs &&
      (await this.validations.run(currentWorkspaceId(), () => inputs.findViolation(input)));
    if (violation) {
      throw invalidRequest(
        ['input_data', violation.path].filter(Boolean).join('.'),
        violation.problem,
      );
    }
    for (const agentId of plan.agentIds) await this.agentLookup.requireAcceptsRuns(agentId);
  }

  private async insertAndDispatch(request: RunRequest): Promise<AcceptedRun> {
    const { recipe, idempotencyKey, retryOf, alongside = () => [] } = request;
    const steps = retryOf?.keptSteps ?? new Map<never, never>();
    const given = { input_data: request.input, request: request.request ?? null };
    const fields = {
      recipe_id: recipe.recipeId,
      recipe_version: recipe.version,
      labels: renderLabels(recipe.plan, given),
      triggered_by: request.triggeredBy,
      occasion: idempotencyKey ?? null,
      retry_of: retryOf?.executionId ?? null,
      retry_chain: retryOf?.chain ?? null,
      ...given,
    };
    const reservation = this.runner.queue.reserveSlot();
    if (!reservation) await this.backlog.reserveBacklogSlot();
    let row;
    try {
      row = await this.store.insert(fields, { plan: recipe.plan, steps }, reservation, alongside);
    } finally {
      if (!row) reservation?.abandon();
    }
    if (!row) {
      const first = await this.history.findByIdempotencyKey(recipe.recipeId, idempotencyKey ?? '');
      return first ? { execution: first, isDuplicate: true } : this.insertAndDispatch(request);
    }
    const execution = { row, steps };
    if (!reservation) this.runner.queue.wake();
    const released = reservation?.start(row, (lease) =>
      this.runner.run(lease, new TrackedRun(execution, recipe.plan)),
    );
    return { execution, isDuplicate: false, released };
  }
}
