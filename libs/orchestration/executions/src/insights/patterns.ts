import type { RecipeLearningData, RecipePlan } from '#orchestration/recipes';
import type { StepProgress } from '../engine/plan/run-state.js';

export interface PastRun {
  readonly status: string;
  readonly error_code: string | null;
  readonly quality_score: number | null;
  readonly elapsed_ms: number;
  /** The steps that this run attempted or skipped, without those kept from an earlier run. */
  readonly steps: ReadonlyMap<string, StepProgress>;
}

function medianOf(values: readonly number[]): number | null {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? null;
}

function tally(codes: readonly string[]): [code: string, runs: number][] {
  return [...new Set(codes)].map((code) => [code, codes.filter((other) => other === code).length]);
}

/** What a recipe's runs have in common, step by step. */
export function patternsIn(plan: RecipePlan, runs: readonly PastRun[]): RecipeLearningData {
  const steps = plan.steps.map(({ id }) => {
    const reached = runs.flatMap((run) => run.steps.get(id) ?? []);
    const attempted = reached.filter(({ attempts }) => attempts > 0);
    const completed = attempted.filter(({ status }) => status === 'completed');
    return { step_id: id, reached, attempted, completed };
  });
  const completedRuns = runs.filter(({ status }) => status === 'completed');
  return {
    runs_analyzed: runs.length,
    runs_completed: completedRuns.length,
    median_quality_score: medianOf(runs.flatMap(({ quality_score }) => quality_score ?? [])),
    median_duration_ms: medianOf(completedRuns.map(({ elapsed_ms }) => elapsed_ms)),
    success_patterns: steps
      .filter(({ completed }) => completed.length > 0)
      .map(({ step_id, attempted, completed }) => ({
        step_id,
        runs: completed.length,
        of_runs: attempted.length,
        on_first_attempt: completed.filter(({ attempts }) => attempts === 1).length,
        truncated: completed.filter(({ truncated }) => truncated).length,
      })),
    failure_patterns: [
      ...steps.flatMap(({ step_id, attempted, completed }) =>
        tally(attempted.flatMap(({ faults }) => [...new Set(faults)])).map(([code, count]) => ({
          step_id,
          code,
          runs: count,
          of_runs: attempted.length,
          recovered: completed.filter(({ faults }) => faults.includes(code)).length,
        })),
      ),
      ...tally(runs.flatMap(({ error_code }) => error_code ?? []))
        .filter(([code]) => code === 'total_timeout' || code === 'invalid_result')
        .map(([code, count]) => ({
          step_id: null,
          code,
          runs: count,
          of_runs: runs.length,
          recovered: 0,
        })),
    ].sort((a, b) => b.runs - a.runs),
    performance_patterns: steps
      .filter(({ completed }) => completed.length > 0)
      .map(({ step_id, completed }) => ({
        step_id,
        runs: completed.length,
        median_ms: medianOf(completed.map(({ duration_ms }) => duration_ms)) ?? 0,
        slowest_ms: Math.max(...completed.map(({ duration_ms }) => duration_ms)),
        median_tokens: medianOf(completed.map(({ usage }) => usage.total_tokens)) ?? 0,
      })),
  };
}
