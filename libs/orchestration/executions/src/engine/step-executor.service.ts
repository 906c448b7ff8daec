import { performance } from 'node:perf_hooks';
import { Inject, Injectable } from '@nestjs/common';
import { ApprovalPendingError } from '#agents/agents';
import { STEP_KINDS, type StepKind } from '#orchestration/recipes';
import { isUnavailable } from '#platform/database';
import { Logger } from '#platform/observability';
import { toStepDecision } from '../steps/step-decision.js';
import { failureOf } from '../steps/step-failure.js';
import { StepContext, type StepHandler } from '../steps/step-handler.js';
import type { StepAttempt, StepOutcome } from './plan/attempt-outcome.js';
import { type RunFailure, StepError } from './plan/run-state.js';
import type { AttemptWrites } from './run-driver.js';

export const STEP_HANDLERS = Symbol('step handlers');

const INTERNAL_ERROR: RunFailure = {
  code: 'internal_error',
  message: "Galley failed in this step. The server's log says why.",
};

/** Returns undefined once the step may run. */
async function waitForApproval(context: StepContext): Promise<StepOutcome | undefined> {
  const { step, before, content, input, resources } = context;
  if (!step.settings.requires_approval || before.progress.approval?.approved) return undefined;
  const approval = await resources.approvals.ask('step', {
    kind: 'step',
    tool: step.kind === 'tool' ? step.settings.tool : undefined,
    message: content.prompt,
    arguments: input,
    timeoutSeconds: step.settings.approval_timeout_seconds,
  });
  if (approval.status === 'pending') {
    return {
      status: 'suspended',
      wait: { type: 'approval', until: resources.approvals.nextExpiry },
    };
  }
  if (approval.status !== 'approved')
    throw new StepError('approval_timeout', 'Nobody approved it in time.');
  context.noteFacts({ approval: toStepDecision(approval) });
  return undefined;
}

/** Makes one attempt at one step, with the handler of its kind. */
@Injectable()
export class StepExecutor {
  private readonly handlers: ReadonlyMap<StepKind, StepHandler>;

  constructor(
    @Inject(STEP_HANDLERS) handlers: StepHandler[],
    private readonly logger: Logger,
  ) {
    this.handlers = new Map(handlers.map((handler) => [handler.kind, handler]));
    const unhandled = STEP_KINDS.find((kind) => !this.handlers.has(kind));
    if (unhandled) throw new Error(`Steps of the kind ${unhandled} have no handler.`);
  }

  async attemptStep(context: StepContext): Promise<StepAttempt & AttemptWrites> {
    const startedAt = performance.now();
    const { journal, approvals } = context.resources;
    const outcome = await this.runHandler(context);
    const { content, facts, writes, childUsage } = context;
    if (outcome.status === 'completed') writes.push(...journal.buildClearSql());
    else if (outcome.status === 'suspended') writes.push(...(await approvals.listWrites()));
    return {
      outcome,
      content,
      facts,
      usage: childUsage ?? journal.usage,
      durationMs: Math.round(performance.now() - startedAt),
      usageWrites: journal.listUnwrittenUsage(),
      outcomeWrites: outcome.status === 'failed' ? [] : writes,
    };
  }

  private async runHandler(context: StepContext): Promise<StepOutcome> {
    const { signal, approvals } = context.resources;
    try {
      const work = (this.handlers.get(context.step.kind) as StepHandler).prepare(context);
      return (await waitForApproval(context)) ?? (await work());
    } catch (error) {
      if (error instanceof ApprovalPendingError) {
        return { status: 'suspended', wait: { type: 'tool_call', until: approvals.nextExpiry } };
      }
      return {
        status: 'failed',
        failure: failureOf(error) ?? this.toInternalFailure(error, signal),
      };
    }
  }

  /** A bug would recur on any worker, so it fails the step. An outage or a lost lease is rethrown. */
  private toInternalFailure(err: unknown, signal: AbortSignal): RunFailure {
    if (signal.aborted || isUnavailable(err)) throw err;
    this.logger.error({ err }, 'step failed unexpectedly');
    return INTERNAL_ERROR;
  }
}
