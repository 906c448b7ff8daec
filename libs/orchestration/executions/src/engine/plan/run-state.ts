import type { ToolUse } from '#agents/agents';
import type { SourcePassage } from '#agents/tools';
import { NO_USAGE, type TokenUsage } from '#ai/models';
import type { PromptVersionRef } from '#ai/prompts';

export const STATUSES = [
  'pending',
  'running',
  'waiting',
  'completed',
  'failed',
  'cancelled',
] as const;

export type ExecutionStatus = (typeof STATUSES)[number];

export function hasEnded(status: string): boolean {
  return status === 'completed' || status === 'failed' || status === 'cancelled';
}

export interface RunFailure {
  readonly code: string;
  readonly message: string;
}

export interface Approval {
  readonly approved: boolean;
  readonly by: string;
  readonly at: string;
  readonly comment: string | null;
}

/** Stored as it is, in `execution_steps.progress`: add fields, rename none. */
export interface StepProgress {
  /** `pending` is between attempts, or approved and yet to start. A running step is not stored. */
  readonly status: 'pending' | 'waiting' | 'completed' | 'failed' | 'skipped' | 'cancelled';
  readonly attempts: number;
  /** The code of each failed attempt. */
  readonly faults: readonly string[];
  /** The duration of the last attempt. */
  readonly duration_ms: number;
  /** The usage of all attempts. */
  readonly usage: TokenUsage;
  readonly truncated?: boolean;
  /** Epoch milliseconds. */
  readonly retry_at?: number;
  readonly approval?: Approval;
  /** It was finished, and paid for, in the run that this one retries. */
  readonly reused?: boolean;
}

/** Stored as it is, in `execution_steps.content`. */
export interface StepContent {
  readonly prompt?: string;
  readonly prompt_truncated?: boolean;
  readonly output?: string;
  readonly error?: string;
  readonly model?: string;
  readonly tool_calls?: readonly ToolUse[];
  readonly reasoning?: string;
  readonly sources?: readonly SourcePassage[];
  readonly system_prompt?: PromptVersionRef;
}

export interface StepState {
  readonly progress: StepProgress;
  readonly content: StepContent;
}

export const INITIAL_STEP_STATE: StepState = {
  progress: { status: 'pending', attempts: 0, faults: [], duration_ms: 0, usage: NO_USAGE },
  content: {},
};

/** All that planning needs to know of a run. */
export interface RunState {
  readonly input: unknown;
  readonly steps: ReadonlyMap<string, StepState>;
}

export interface TimelineEvent {
  readonly type: string;
  /** Epoch milliseconds. */
  readonly at: number;
  readonly step_id?: string;
  readonly attempt?: number;
}

/**
 * A step failed for a reason that Galley found itself, such as an answer that misses its schema.
 */
export class StepError extends Error {
  constructor(
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}
