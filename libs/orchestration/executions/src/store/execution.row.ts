import type { JobRow } from '#platform/queue';
import type { Labels } from '../engine/plan/labels.js';
import type { RunOutput } from '../engine/plan/outputs.js';
import type {
  ExecutionStatus,
  RunFailure,
  StepState,
  TimelineEvent,
} from '../engine/plan/run-state.js';
import type { RunQuality } from '../insights/run-quality.js';

/** A row of `executions`. The engine is all conditional SQL, so it has no entity. */
export interface ExecutionRow extends JobRow {
  readonly id: number;
  readonly workspace_id: string;
  readonly execution_id: string;
  readonly recipe_id: number;
  readonly recipe_version: number;
  readonly status: ExecutionStatus;
  readonly triggered_by: string;
  readonly retry_of: string | null;
  readonly labels: Labels | null;
  readonly trace_parent: string | null;
  readonly input_data: unknown;
  readonly output_data: RunOutput | null;
  readonly error: RunFailure | null;
  readonly quality: RunQuality | null;
  readonly timeline: readonly TimelineEvent[];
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
