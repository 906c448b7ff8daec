import { addUsage, type TokenUsage } from '#ai/models';
import type { ExecutionConfig, PlannedStep } from '#orchestration/recipes';
import { backoffAfter, withJitter } from './backoff.js';
import type { RunFailure, StepContent, StepState } from './run-state.js';

/**
 * Codes for an answer that arrived but is unusable. Only `error_handling: "retry"` retries these.
 */
export const BAD_ANSWERS = ['invalid_output', 'empty_output'];

const MIN_PROVIDER_WAIT_MILLISECONDS = 500;

export interface StepAttempt {
  readonly content: StepContent;
  readonly usage: TokenUsage;
  readonly durationMs: number;
  readonly truncated?: boolean;
  /**
   * The agent is paused. This counts as no attempt, and the step later resumes from its journal.
   */
  readonly frozen?: boolean;
  readonly failure?: RunFailure & {
    readonly transient?: boolean;
    readonly retryAfterMs?: number;
    /** The provider is known to be down or limiting. Waiting for it counts as no attempt. */
    readonly isProviderUnavailable?: boolean;
  };
}

/** A step's state after an attempt: completed, failed for good, or pending until its retry. */
export function afterAttempt(
  { progress: before }: StepState,
  { content, usage, durationMs, truncated, failure }: StepAttempt,
  {
    step,
    config,
    now,
    random,
  }: { step: PlannedStep; config: ExecutionConfig; now: number; random: number },
): StepState {
  if (failure?.isProviderUnavailable) {
    const retry_at =
      now + withJitter(Math.max(failure.retryAfterMs ?? 0, MIN_PROVIDER_WAIT_MILLISECONDS), random);
    // The usage so far is in the step's journal, and is counted when the attempt ends.
    return {
      progress: { ...before, status: 'pending', retry_at },
      content: { ...content, error: failure.message },
    };
  }
  const counts = {
    attempts: before.attempts + 1,
    faults: failure ? [...before.faults, failure.code] : before.faults,
    duration_ms: durationMs,
    usage: addUsage(before.usage, usage),
    truncated,
    approval: before.approval,
  };
  if (!failure) return { progress: { status: 'completed', ...counts }, content };

  const withError = { ...content, error: failure.message };
  const isRetried =
    failure.transient === true ||
    (step.settings.error_handling === 'retry' && BAD_ANSWERS.includes(failure.code));
  if (!isRetried || counts.attempts > config.max_retries) {
    return { progress: { status: 'failed', ...counts }, content: withError };
  }
  const retry_at = now + backoffAfter(counts.attempts, config, random, failure.retryAfterMs);
  return { progress: { status: 'pending', ...counts, retry_at }, content: withError };
}
