import type { ToolUse } from '#agents/agents';
import type { SourcePassage } from '#agents/tools';
import { NO_USAGE, type TokenUsage } from '#ai/models';
import type { PromptVersionRef } from '#ai/prompts';
import type { StepList } from '#orchestration/recipes';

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

/** A person's decision on a step. */
export interface StepDecision {
  readonly approved: boolean;
  readonly by: string;
  readonly by_name?: string;
  readonly at: string;
  readonly comment: string | null;
}

/** Stored as it is, in `execution_steps.progress`: add fields, rename none. */
export interface StepProgress {
  /** `pending` is between attempts, or approved and yet to start. `running` is stored only for a step whose child runs are. */
  readonly status:
    'pending' | 'running' | 'waiting' | 'completed' | 'failed' | 'skipped' | 'cancelled';
  readonly attempts: number;
  /** The code of each failed attempt. */
  readonly faults: readonly string[];
  /** The duration of the last attempt. */
  readonly duration_ms: number;
  /** The usage of all attempts. */
  readonly usage: TokenUsage;
  readonly truncated?: boolean;
  readonly approval?: StepDecision;
  /** When the step first waited for a timer, an event, a person or a child run, in epoch milliseconds. */
  readonly waiting_since?: number;
  /** From then to its end. */
  readonly waited_ms?: number;
  /** Its tool calls and items that failed, without failing the step. */
  readonly failed_parts?: number;
  /** The steps that its child runs made. */
  readonly nested_steps?: number;
  /** It was finished, and paid for, in the run that this one retries. */
  readonly reused?: boolean;
}

/** Stored as it is, in `execution_steps.content`. */
export interface StepContent {
  readonly prompt?: string;
  readonly prompt_truncated?: boolean;
  /** What a step of another kind than `agent` was given, such as its request. */
  readonly input?: unknown;
  readonly output?: string;
  /** `output` is the JSON of a value that is not a text. */
  readonly is_json?: boolean;
  readonly error?: string;
  readonly model?: string;
  readonly tool_calls?: readonly ToolUse[];
  readonly reasoning?: string;
  readonly sources?: readonly SourcePassage[];
  readonly system_prompt?: PromptVersionRef;
  readonly logs?: readonly string[];
  readonly condition?: TestedCondition;
  readonly child_runs?: ChildRunCounts;
  readonly child_execution_id?: string;
  /** The newest event that had arrived when the step began to wait for one. */
  readonly last_event_id?: number;
}

/** A condition that did not hold, and the value at each of its paths. */
export interface TestedCondition {
  readonly when: unknown;
  readonly values: Readonly<Record<string, unknown>>;
}

export interface ChildRunCounts {
  readonly total: number;
  readonly completed: number;
  readonly failed: number;
}

export const WAIT_TYPES = [
  'retry',
  'agent',
  'approval',
  'tool_call',
  'person',
  'timer',
  'event',
  'children',
] as const;

/** What a suspended step waits for. It runs again when it is signalled, or at `until`. */
export interface Wait {
  readonly type: (typeof WAIT_TYPES)[number];
  /** Lets a signal find it: an agent's id, or an event's name and key. */
  readonly key?: string;
  /** Epoch milliseconds. */
  readonly until?: number;
}

/** A row of `execution_waits`. */
export interface StoredWait extends Wait {
  readonly signals: number;
  /** How many signals it had when its step last began to run. */
  readonly seen: number;
}

export interface StepState {
  readonly progress: StepProgress;
  readonly content: StepContent;
  readonly wait?: StoredWait;
}

export function hasStepEnded({ progress: { status } }: StepState): boolean {
  return status === 'skipped' || hasEnded(status);
}

export const INITIAL_STEP_STATE: StepState = {
  progress: { status: 'pending', attempts: 0, faults: [], duration_ms: 0, usage: NO_USAGE },
  content: {},
};

/** What a run's placeholders can read of its row. */
export interface RunInput {
  readonly execution_id: string;
  /** For an item, the item. For a round, the result of the round before. */
  readonly input_data: unknown;
  /** The webhook request that started it. */
  readonly request: { readonly query: Record<string, string | string[]> } | null;
  readonly item_index: number | null;
}

/** All that planning needs to know of a run. */
export interface RunState {
  readonly plan: StepList;
  readonly row: RunInput;
  readonly steps: ReadonlyMap<string, StepState>;
  /** For an item or a round: the run that has the loop. */
  readonly outer?: RunState;
}

export interface TimelineEvent {
  readonly type: string;
  /** Epoch milliseconds. */
  readonly at: number;
  readonly step_id?: string;
  readonly attempt?: number;
  /** For the end of a child run. */
  readonly index?: number;
  readonly child_execution_id?: string;
}

/**
 * A step failed for a reason that Galley found itself, such as an answer that misses its schema.
 */
export class StepError extends Error {
  constructor(
    readonly code: string,
    message: string,
    readonly transient = false,
  ) {
    super(message);
  }
}
