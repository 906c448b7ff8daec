import { findStep } from '#orchestration/recipes';
import { lastCompletedStep } from './outputs.js';
import type { RunFailure, RunState } from './run-state.js';

/** The steps that a retry of `run` does not pay for again. */
export function stepsToKeep(run: RunState, error: RunFailure | null): RunState['steps'] {
  // If the run's result missed its schema, the last step is not kept, since it would fail again.
  const refused = error?.code === 'invalid_result' ? lastCompletedStep(run)?.id : undefined;
  const kept = new Set<string>();
  const builtOn = new Set<string>();
  for (const [id, { progress }] of run.steps) {
    if (progress.status === 'completed' && id !== refused) kept.add(id);
  }
  // A failed step with `continue` is kept if a kept step came after it, since that step assumed the
  // failure.
  const walk = (id: string): void => {
    for (const before of findStep(run.plan, id)?.after ?? []) {
      if (builtOn.has(before)) continue;
      builtOn.add(before);
      walk(before);
    }
  };
  kept.forEach(walk);
  return new Map(
    [...run.steps]
      .filter(
        ([id, { progress }]) => kept.has(id) || (progress.status === 'failed' && builtOn.has(id)),
      )
      .map(([id, { progress, content }]) => [
        id,
        { progress: { ...progress, reused: true }, content },
      ]),
  );
}
