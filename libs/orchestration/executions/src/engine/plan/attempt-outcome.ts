import { addUsage, TokenUsage } from '#ai/models';
import { ExecutionConfig, type PlannedStep } from '#orchestration/recipes';
import { backoffAfter, withJitter } from './backoff.js';
import type {
  RunFailure,
  StepContent,
  StepProgress,
  StepState,
  StoredWait,
  Wait,
} from './run-state.js';

/**
 * Codes for an answer that arrived but is unusable. Only `error_handling: "retry"` retries these.
 */
export const BAD_ANSWERS = ['invalid_output', 'empty_output'];

const MIN_PROVIDER_WAIT_MILLISECONDS = 500;

export interface StepFailure extends RunFailure {
  readonly transient?: boolean;
  readonly retryAfterMs?: number;
  /** The provider is known to be down or limiting. Waiting for it counts as no attempt. */
  readonly isProviderUnavailable?: boolean;
}

/** How an attempt ended. A suspension counts as no attempt: the step later goes on from its journal. */
export type StepOutcome =
  | { readonly status: 'completed' }
  | { readonly status: 'failed'; readonly failure: StepFailure }
  | {
      readonly status: 'suspended';
      readonly wait: Wait;
      /** Its child runs are at work, so the run is not waiting. */
      readonly isRunning?: boolean;
    };

/** What an attempt found out for its step's progress. */
export type AttemptFacts = Pick<
  StepProgress,
  'truncated' | 'approval' | 'failed_parts' | 'nested_steps'
>;

export interface StepAttempt {
  readonly outcome: StepOutcome;
  readonly content: StepContent;
  readonly facts: AttemptFacts;
  readonly usage: TokenUsage;
  readonly durationMs: number;
}

interface Circumstances {
  readonly step: PlannedStep;
  readonly config: ExecutionConfig;
  /** How many signals the step's wait had when the attempt began. */
  readonly seen: number;
  readonly now: number;
  readonly random: number;
}

/** A step's state after an attempt: completed, failed for good, or with a wait. */
export function afterAttempt(
  { progress: before, wait: earlier }: StepState,
  { outcome, content, facts, usage, durationMs }: StepAttempt,
  { step, config, seen, now, random }: Circumstances,
): StepState {
  const stored = (wait: Wait): StoredWait => ({ signals: earlier?.signals ?? 0, seen, ...wait });
  if (outcome.status === 'suspended') {
    const { wait, isRunning } = outcome;
    const status = isRunning ? 'running' : wait.type === 'agent' ? 'pending' : 'waiting';
    const waiting_since = ['agent', 'approval'].includes(wait.type)
      ? undefined
      : (before.waiting_since ?? now);
    // The usage so far is in the step's journal or its child runs, and is counted when it ends.
    return {
      progress: { ...before, ...facts, status, waiting_since },
      content,
      wait: stored(wait),
    };
  }
  const failure = outcome.status === 'failed' ? outcome.failure : undefined;
  const withError = failure ? { ...content, error: failure.message } : content;
  if (failure?.isProviderUnavailable) {
    const until =
      now + withJitter(Math.max(failure.retryAfterMs ?? 0, MIN_PROVIDER_WAIT_MILLISECONDS), random);
    return {
      progress: { ...before, ...facts, status: 'pending' },
      content: withError,
      wait: stored({ type: 'retry', until }),
    };
  }
  const counts = {
    attempts: before.attempts + 1,
    faults: failure ? [...before.faults, failure.code] : before.faults,
    duration_ms: durationMs,
    waited_ms: before.waiting_since && Math.max(0, now - durationMs - before.waiting_since),
    usage: addUsage(before.usage, usage),
    approval: before.approval,
    ...facts,
  };
  if (!failure) return { progress: { status: 'completed', ...counts }, content };

  const isRetried =
    failure.transient === true ||
    (step.settings.error_handling === 'retry' && BAD_ANSWERS.includes(failure.code));
  if (!isRetried || counts.attempts > config.max_retries) {
    return { progress: { status: 'failed', ...counts }, content: withError };
  }
  const until = now + backoffAfter(counts.attempts, config, random, failure.retryAfterMs);
  return {
    progress: { status: 'pending', ...counts },
    content: withError,
    wait: stored({ type: 'retry', until }),
  };
}
