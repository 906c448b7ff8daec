import { Injectable } from '@nestjs/common';
import { Approval, ApprovalRepository } from '#agents/approvals';
import { OutboundEventsService } from '#integrations/outbound-webhooks';
import { RecipeVersionsService } from '#orchestration/recipes';
import { currentActorName, currentWorkspaceId } from '#platform/context';
import { sql, Statement } from '#platform/database';
import { ApiError } from '#platform/http';
import { isNoRowChanged } from '#platform/queue';
import { shareMainThread } from '#platform/semaphore';
import { IdempotencyHook } from '#tenancy/idempotency';
import { RetryExecutionDto } from './api/execution.dto.js';
import { executionView, ExecutionView } from './api/execution.view.js';
import { ExecutionProcessor } from './engine/execution.processor.js';
import { findLoopsWithFailedItems, inheritanceOf } from './engine/plan/inheritance.js';
import { hasEnded, INITIAL_STEP_STATE, type RunFailure } from './engine/plan/run-state.js';
import { TrackedRun } from './engine/tracked-run.js';
import { type AcceptedRun, ExecutionIntakeService } from './execution-intake.service.js';
import { ExecutionWebhookService } from './execution-webhook.service.js';
import { describeRejection, toStepDecision } from './steps/step-decision.js';
import { ExecutionQueryRepository } from './store/execution-query.repository.js';
import { ExecutionRepository } from './store/execution.repository.js';
import type { Execution } from './store/execution.row.js';
import { buildInheritSql } from './store/inherited-steps.js';

/** A longer chain keeps its first run, which names it, and its latest ones. */
const MAX_RETRY_CHAIN = 50;

export function wrongState({ row }: Execution, needed: string): ApiError {
  return new ApiError('invalid_state', `This run is ${row.status}. Only ${needed}.`);
}

function requireRoot({ row: { root_id } }: Execution, verb: string): void {
  if (root_id !== null)
    throw new ApiError('invalid_state', `This run is part of ${root_id}. ${verb} that one.`);
}

/** Cancels, retries and deletes runs. */
@Injectable()
export class ExecutionControlsService {
  constructor(
    private readonly history: ExecutionQueryRepository,
    private readonly store: ExecutionRepository,
    private readonly runner: ExecutionProcessor,
    private readonly intake: ExecutionIntakeService,
    private readonly versions: RecipeVersionsService,
    private readonly announcer: ExecutionWebhookService,
    private readonly approvals: ApprovalRepository,
    private readonly events: OutboundEventsService,
    private readonly idempotency: IdempotencyHook,
  ) {}

  async cancel(id: string): Promise<ExecutionView> {
    for (;;) {
      const run = await this.loadRun(id);
      if (hasEnded(run.row.status))
        throw wrongState(run, 'one that has not ended can be cancelled');
      try {
        await this.writeCancellation(run, {
          code: 'cancelled',
          message: `Cancelled by ${currentActorName()}.`,
        });
        return executionView(run, run.plan);
      } catch (error) {
        // A worker wrote in between.
        if (!isNoRowChanged(error)) throw error;
      }
    }
  }

  /** Commits `decision`, and cancels the run whose step it rejects. It fails if another decision came first. */
  async cancelForRejection(id: string, rejected: Approval, decision: Statement): Promise<void> {
    const stepId = rejected.step_id ?? '';
    for (;;) {
      const run = await this.loadRun(id);
      const { progress, content } = run.steps.get(stepId) ?? INITIAL_STEP_STATE;
      run.addWritesToNextCheckpoint([decision]);
      run.setStep(
        stepId,
        {
          progress: { ...progress, status: 'cancelled', approval: toStepDecision(rejected) },
          content,
        },
        'step.rejected',
      );
      try {
        await this.writeCancellation(run, {
          code: 'rejected',
          message: `Step "${stepId}" ${describeRejection(rejected.decided_by, rejected.comment)}`,
        });
        return;
      } catch (error) {
        if (!isNoRowChanged(error) || (await this.approvals.get(rejected.id)).status !== 'pending')
          throw error;
      }
    }
  }

  /** Starts a new run with the same input, which keeps what need not be paid for again. */
  async retry(
    id: string,
    { version }: RetryExecutionDto,
    idempotencyKey: string | undefined,
  ): Promise<AcceptedRun> {
    const run = await this.loadRun(id);
    const { row } = run;
    requireRoot(run, 'Retry');
    if (
      !hasEnded(row.status) ||
      (row.status === 'completed' && findLoopsWithFailedItems(run).length === 0)
    )
      throw wrongState(run, 'a failed or cancelled one can be retried, or one with failed items');
    // A deleted recipe starts no more runs.
    const latest = await this.versions.getCurrent(String(row.recipe_id));
    const recipe =
      version === 'latest' ? latest : await this.versions.get(row.recipe_id, row.recipe_version);
    const inheritance = await shareMainThread(() =>
      inheritanceOf(run, recipe.plan, recipe.version === row.recipe_version),
    );
    const chain = [...(row.retry_chain ?? []), id];
    return this.intake.accept({
      alongside: (retryId) => buildInheritSql(id, retryId, inheritance),
      recipe,
      input: row.input_data,
      request: row.request ?? undefined,
      triggeredBy: currentActorName(),
      idempotencyKey,
      retryOf: {
        executionId: id,
        chain: chain.length > MAX_RETRY_CHAIN ? chain.toSpliced(1, 1) : chain,
        keptSteps: inheritance.keptSteps,
      },
    });
  }

  /** Deletes an ended run, and the webhook deliveries and stored responses that hold its text. */
  async delete(id: string): Promise<void> {
    const outline = await this.history.getOutline(id);
    requireRoot(outline, 'Delete');
    if (!hasEnded(outline.row.status))
      throw wrongState(outline, 'one that has ended can be deleted. Cancel it first');
    const retry = outline.row.descendants > 0 && (await this.history.findOpenRetry(id));
    if (retry) {
      throw new ApiError(
        'invalid_state',
        `Its retry ${retry} still needs the items that this run finished. Delete it once that has ended.`,
      );
    }
    const approvalIds = await this.approvals.listDecidedIdsInRun(id);
    const idempotencyKey = await this.store.deleteEnded(
      id,
      this.events.buildDeleteForExecutionSql(id),
    );
    const workspaceId = currentWorkspaceId();
    await this.idempotency.eraseResponses(
      workspaceId,
      `/api/workflow-recipes/executions/${id}`,
      idempotencyKey,
    );
    for (const approvalId of approvalIds)
      await this.idempotency.eraseResponses(workspaceId, `/api/approvals/${approvalId}`);
  }

  private async loadRun(id: string): Promise<TrackedRun> {
    const execution = await this.history.get(id);
    return new TrackedRun(execution, await this.history.getPlan(execution));
  }

  private async writeCancellation(run: TrackedRun, error: RunFailure): Promise<void> {
    const { queue } = this.runner;
    run.setStatus('cancelled', 'execution.cancelled', { error, completed_at: new Date() });
    run.addWritesToNextCheckpoint([sql`SELECT ${queue.buildRevokeLeaseSql(run.row.execution_id)}`]);
    await this.announcer.writeWithEvents(run, run.takeUnsavedChanges(), (change) =>
      this.store.writeCancellation(change),
    );
    if (run.row.parent_id !== null) queue.wake();
  }
}
