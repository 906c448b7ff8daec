import type { JobRow } from '#platform/queue';
import type { Labels } from '../engine/plan/labels.js';
import type { RunOutput } from '../engine/plan/outputs.js';
import type {
  ExecutionStatus,
  RunFailure,
  RunInput,
  StepState,
  TimelineEvent,
} from '../engine/plan/run-state.js';
import type { RunQuality } from '../insights/run-quality.js';

/** Where a child run stands: an item of `for_each`, a round of `repeat`, or a sub-recipe. */
export interface Nesting {
  readonly depth: number;
  readonly root_id: string | null;
  readonly parent_id: string | null;
  readonly parent_step_id: string | null;
  readonly parent_step_path: string | null;
  readonly item_index: number | null;
  /** Sorts it among its root's steps: a step's position and an index, for each level. */
  readonly place: readonly number[] | null;
  /** The loops that lead to its steps, within its recipe. Null for a sub-recipe. */
  readonly loop_ids: readonly string[] | null;
  /** The path of the innermost item that holds it. Steps in one lane share out events. */
  readonly lane: string | null;
  /** A digest of its place and its input. See `identityOf`. */
  readonly identity: string | null;
}

export const NOT_NESTED: Nesting = {
  depth: 0,
  root_id: null,
  parent_id: null,
  parent_step_id: null,
  parent_step_path: null,
  item_index: null,
  place: null,
  loop_ids: null,
  lane: null,
  identity: null,
};

/** A row of `executions`. The engine is all conditional SQL, so it has no entity. */
export interface ExecutionRow extends JobRow, RunInput, Nesting {
  readonly id: number;
  readonly workspace_id: string;

  readonly recipe_id: number;
  readonly recipe_version: number;
  readonly status: ExecutionStatus;
  readonly triggered_by: string;
  readonly retry_of: string | null;
  readonly labels: Labels | null;
  readonly trace_parent: string | null;

  readonly output_data: RunOutput | null;
  readonly error: RunFailure | null;
  readonly quality: RunQuality | null;
  /** The newest events. Earlier ones are rows of `execution_events`. */
  readonly timeline: readonly TimelineEvent[];

  /** The root runs that its root run retries, the first one first. */
  readonly retry_chain: readonly string[] | null;
  /** For a root run: how many child runs it has started, at any depth. */
  readonly descendants: number;
  readonly elapsed_ms: number;
  readonly created_at: Date;
  readonly updated_at: Date;
  readonly started_at: Date | null;
  readonly completed_at: Date | null;
}

export interface Execution {
  readonly row: ExecutionRow;
  readonly steps: ReadonlyMap<string, StepState>;
  /** The ids of the runs that retry this one, oldest first. */
  readonly retries?: readonly string[];
}
