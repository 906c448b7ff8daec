import { Injectable } from '@nestjs/common';
import { OutboundEventsService } from '#integrations/outbound-webhooks';
import { RecipePlan, RecipeVersionsService } from '#orchestration/recipes';
import { currentActorName, currentWorkspaceId } from '#platform/context';
import { sql } from '#platform/database';
import { ApiError, invalidRequest } from '#platform/http';
import { toCanonicalJson } from '#platform/json';
import { IdempotencyHook } from '#tenancy/idempotency';
import { type ApprovalDecisionDto, RetryExecutionDto } from './api/execution.dto.js';
import type { ExecutionView } from './api/execution.view.js';
import { ExecutionProcessor } from './engine/execution.processor.js';
import { hasEnded, type RunFailure, type StepState } from './engine/plan/run-state.js';
import { stepsToKeep } from './engine/plan/steps-to-keep.js';
import { hasSameDefinition, selectUnchangedSteps } from './engine/plan/unchanged-steps.js';
import { TrackedRun } from './engine/tracked-run.js';
import { type AcceptedRun, ExecutionIntakeService } from './execution-intake.service.js';
import { ExecutionWebhookService } from './execution-webhook.service.js';
import { ExecutionQueryRepository } from './store/execution-query.repository.js';
import { ExecutionRepository } from './store/execution.repository.js';
import { buildCopyJournalsSql } from './store/step-journal.js';

function wrongState({ row }: Pick<TrackedRun, 'row'>, needed: string): ApiError {
  return new ApiError('invalid_state', `This run is ${row.status}. Only ${needed}.`);
}

function hasSameOutputs(before: RecipePlan, after: RecipePlan): boolean {
  return toCanonicalJson(before.definition.outputs) === toCanonicalJson(after.definition.outputs);
}

/** A decision covers one step, so with several waiting the caller has to say which. */
function waitingStep(run: TrackedRun, stepId: string | undefined): [string, StepState] {
  const waiting = [...run.steps].filter(([, { progress }]) => progress.status === 'waiting');
  if (hasEnded(run.row.status) || waiting.length === 0)
    throw wrongState(run, 'one with a waiting step takes a decision');
  const [chosen, other] = waiting.filter(([id]) => stepId === undefined || id === stepId);
  if (chosen && !other) return chosen;
  const names = waiting.map(([id]) => id).join(', ');
  throw invalidRequest('step_id', `must name a step that is waiting: ${names}`);
}

/** Cancels, approves, rejects, retries and deletes runs. */
@Injectable()
export class ExecutionControlsService {
  constructor(
    private readonly history: ExecutionQueryRepository,
    private readonly store: ExecutionRepository,
    private readonly runner: ExecutionProcessor,
    private readonly intake: ExecutionIntakeService,
    private readonly versions: RecipeVersionsService,
    private readonly announcer: ExecutionWebhookService,
    private readonly events: OutboundEventsService,
    private readonly idempotency: IdempotencyHook,
  ) {}

  cancel(id: string): Promise<ExecutionView> {
    return this.applyUserAction(id, (run) => {
      if (hasEnded(run.row.status))
        throw wrongState(run, 'one that has not ended can be cancelled');
      this.markCancelled(run, {
        code: 'cancelled',
        message: `Cancelled by ${currentActorName()}.`,
      });
    });
  }

  decideApproval(
    id: string,
    approved: boolean,
    { step_id, comment }: ApprovalDecisionDto,
  ): Promise<ExecutionView> {
    return this.applyUserAction(id, (run) => {
      const [stepId, { progress, content }] = waitingStep(run, step_id);
      const by = currentActorName();
      const approval = { approved, by, at: new Date().toISOString(), comment: comment ?? null };
      const status = approved ? 'pending' : 'cancelled';
      const event = approved ? 'step.approved' : 'step.rejected';
      run.setStep(stepId, { progress: { ...progress, status, approval }, content }, event);
      if (!approved) {
        const message = `Step "${stepId}" was rejected by ${by}${comment ? `: ${comment}` : '.'}`;
        this.markCancelled(run, { code: 'rejected', message });
      } else if (run.row.status === 'waiting') run.setStatus('pending', 'execution.queued');
    });
  }

  /** Starts a new run with the same input, which keeps what need not be paid for again. */
  async retry(
    id: string,
    { version }: RetryExecutionDto,
    idempotencyKey: string | undefined,
  ): Promise<AcceptedRun> {
    const execution = await this.history.get(id);
    const { row, steps } = execution;
    if (row.status !== 'failed' && row.status !== 'cancelled') {
      throw wrongState(execution, 'a failed or cancelled one can be retried');
    }
    // A deleted recipe starts no more runs.
    const latest = await this.versions.getCurrent(String(row.recipe_id));
    const original = await this.versions.get(row.recipe_id, row.recipe_version);
    const recipe = version === 'latest' ? latest : original;
    const run = { input: row.input_data, steps };
    // The result of a new version may be judged by another schema, so its last step can be kept.
    const keepable = stepsToKeep(
      original.plan,
      run,
      hasSameOutputs(original.plan, recipe.plan) ? row.error : null,
    );
    const keptSteps =
      recipe.version === original.version
        ? keepable
        : selectUnchangedSteps(original.plan, recipe.plan, run, keepable);
    const resumed = recipe.plan.steps
      .map((step) => step.id)
      .filter(
        (stepId) => !keptSteps.has(stepId) && hasSameDefinition(original.plan, recipe.plan, stepId),
      );
    return this.intake.accept({
      alongside: (retryId) => [buildCopyJournalsSql(id, retryId, resumed)],
      recipe,
      input: row.input_data,
      triggeredBy: currentActorName(),
      idempotencyKey,
      retryOf: { executionId: id, keptSteps },
    });
  }

  /** Deletes an ended run, and the webhook deliveries and stored responses that hold its text. */
  async delete(id: string): Promise<void> {
    const outline = await this.history.getOutline(id);
    if (!hasEnded(outline.row.status))
      throw wrongState(outline, 'one that has ended can be deleted. Cancel it first');
    const idempotencyKey = await this.store.deleteEnded(
      id,
      this.events.buildDeleteForExecutionSql(id),
    );
    await this.idempotency.eraseResponses(
      currentWorkspaceId(),
      `/api/workflow-recipes/executions/${id}`,
      idempotencyKey,
    );
  }

  private markCancelled(run: TrackedRun, error: RunFailure): void {
    run.setStatus('cancelled', 'execution.cancelled', { error, completed_at: new Date() });
    run.addWritesToNextCheckpoint([
      sql`SELECT ${this.runner.queue.buildRevokeLeaseSql(run.row.execution_id)}`,
    ]);
  }

  /** Reads the run, applies `act`, and writes it. If a worker wrote in between, it starts again. */
  private async applyUserAction(
    id: string,
    act: (run: TrackedRun) => void,
  ): Promise<ExecutionView> {
    for (;;) {
      const run = new TrackedRun(await this.history.get(id));
      const wasWaiting = run.row.status === 'waiting';
      act(run);
      // A running run stays with its worker. Taking it away would repeat the call in flight.
      const next = hasEnded(run.row.status) ? 'done' : wasWaiting ? 'resume' : 'beside';
      const written = await this.announcer.writeWithEvents(
        run,
        run.takeUnsavedChanges(),
        (change) => this.store.applyUserChange(change, next),
      );
      if (!written) continue;
      if (next !== 'done') this.runner.queue.wake();
      return this.history.toView(run);
    }
  }
}
