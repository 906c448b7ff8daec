import type { TokenUsage } from '#ai/models';
import { runAsSystem } from '#platform/context';
import type { JobRow } from '#platform/queue';
import type { Variables } from '../variables.js';

/**
 * Jobs belong to a workspace, and evaluations to none. So they are queued under an id that no
 * workspace has: the queue treats it like any other, and row-level security hides it from all.
 */
export const PLATFORM = '00000000-0000-0000-0000-000000000000';

export function runAsPlatform<T>(work: () => T): T {
  return runAsSystem(PLATFORM, 'evaluation', work);
}

export const RUN_TYPES = ['assess', 'safety', 'optimize', 'live'] as const;
export const STATUSES = ['pending', 'running', 'completed', 'failed'] as const;

export interface EvaluationCase {
  readonly input: string;
  /** An answer to grade as it is. Without one, the model answers under the prompt. */
  readonly output?: string;
  readonly expected_output?: string;
  readonly variables: Variables;
}

export type CaseSource =
  | { readonly source: 'given'; readonly cases: EvaluationCase[] }
  | { readonly source: 'conversations'; readonly sample_ids: string[] }
  | { readonly source: 'generated' | 'none' };

export interface EvaluationJob extends JobRow {
  readonly id: string;
  readonly prompt_id: string;
  readonly version_id: string;
  readonly run_type: (typeof RUN_TYPES)[number];
  readonly material: CaseSource;
  readonly progress: Record<string, unknown>;
  readonly failures: number;
  readonly usage: TokenUsage | null;
}

export interface EvaluationOutcome {
  readonly scores: object;
  /** For the version that was assessed. */
  readonly versionScores?: Record<string, number>;
  readonly draft?: { readonly content: string; readonly change_note: string };
}

/** Why an evaluation has no result. If it is `transient`, the evaluation is tried again. */
export class EvaluationError extends Error {
  constructor(
    message: string,
    readonly transient = false,
  ) {
    super(message);
  }
}
