import type { ToolUse } from '#agents/agents';
import type { Source } from '#agents/tools';
import { NO_USAGE, type Usage } from '#ai/models';
import type { PromptUse } from '#ai/prompts';

export const STATUSES = [
  'pending',
  'running',
  'waiting',
  'completed',
  'failed',
  'cancelled',
] as const;

export type Status = (typeof STATUSES)[number];

export function hasEnded(status: string): boolean {
  return status === 'completed' || status === 'failed' || status === 'cancelled';
}

export interface Failure {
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
  /** Of the last attempt. */
  readonly duration_ms: number;
  /** Of all attempts. */
  readonly usage: Usage;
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
  readonly output?: string;
  readonly error?: string;
  readonly model?: string;
  readonly tool_calls?: readonly ToolUse[];
  readonly sources?: readonly Source[];
  readonly system_prompt?: PromptUse;
}

export interface StepState {
  readonly progress: StepProgress;
  readonly content: StepContent;
}

export const UNTRIED: StepState = {
  progress: { status: 'pending', attempts: 0, faults: [], duration_ms: 0, usage: NO_USAGE },
  content: {},
};

/** All that planning needs to know of a run. */
export interface Run {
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

/** A step cannot give an answer, for a reason of Galley's own finding. */
export class StepFailure extends Error {
  constructor(
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}
