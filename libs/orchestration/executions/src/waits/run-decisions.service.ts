import { Injectable } from '@nestjs/common';
import {
  Approval,
  ApprovalRepository,
  ApprovalsService,
  type DecisionListener,
  DecisionListenerRegistry,
} from '#agents/approvals';
import { Statement } from '#platform/database';
import { ApiError, invalidRequest } from '#platform/http';
import { ApprovalDecisionDto } from '../api/execution.dto.js';
import { ExecutionView } from '../api/execution.view.js';
import { ExecutionProcessor } from '../engine/execution.processor.js';
import { ExecutionControlsService, wrongState } from '../execution-controls.service.js';
import { toStepDecision } from '../steps/step-decision.js';
import { ExecutionQueryRepository } from '../store/execution-query.repository.js';
import { ExecutionRepository } from '../store/execution.repository.js';

/** Passes people's decisions on to the runs that wait for them. */
@Injectable()
export class RunDecisionsService implements DecisionListener {
  constructor(
    private readonly approvals: ApprovalsService,
    private readonly approvalRows: ApprovalRepository,
    private readonly history: ExecutionQueryRepository,
    private readonly store: ExecutionRepository,
    private readonly controls: ExecutionControlsService,
    private readonly runner: ExecutionProcessor,
    listeners: DecisionListenerRegistry,
  ) {
    listeners.register(this);
  }

  /** Decides the one approval that a run, or the named step of it, waits for. */
  async decideInRun(
    id: string,
    status: 'approved' | 'rejected',
    { step_id, ...decision }: ApprovalDecisionDto,
  ): Promise<ExecutionView> {
    const outline = await this.history.getOutline(id);
    const [chosen, other] = await this.approvalRows.findPendingInRun(id, step_id);
    if (chosen && !other) {
      await this.approvals.decide(chosen.id, status, decision);
      return this.history.getView(id);
    }
    const paths = new Set(
      (await this.approvalRows.findPendingInRun(id, undefined)).map(({ step_path }) => step_path),
    );
    if (paths.size === 0) throw wrongState(outline, 'one with a waiting step takes a decision');
    if (chosen && paths.size === 1) {
      throw new ApiError(
        'invalid_state',
        'Several tool calls of this step wait. Decide each under /api/approvals.',
      );
    }
    throw invalidRequest('step_id', `must name a step that is waiting: ${[...paths].join(', ')}`);
  }

  owns({ execution_id }: Approval): boolean {
    return execution_id !== null;
  }

  async applyDecision(decided: Approval, decision: Statement): Promise<void> {
    const id = decided.child_execution_id ?? decided.execution_id ?? '';
    const step_id = decided.step_id ?? '';
    if (decided.kind === 'step' && decided.status === 'rejected')
      return this.controls.cancelForRejection(id, decided, decision);
    const before =
      decided.kind === 'step'
        ? (await this.history.getOutline(id)).steps.get(step_id)?.progress
        : undefined;
    const progress =
      before && ({ ...before, status: 'pending', approval: toStepDecision(decided) } as const);
    await this.store.writeDecision(
      id,
      { type: `step.${decided.status}`, at: Date.now(), step_id },
      decision,
      progress,
    );
    this.runner.queue.wake();
  }
}
