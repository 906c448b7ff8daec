import type { RecipePlan } from '#orchestration/recipes';
import { lastCompletedStep } from './outputs.js';
import type { Failure, Run } from './run.js';

/** The steps that a retry of `run` does not pay for again. */
export function stepsToKeep(plan: RecipePlan, run: Run, error: Failure | null): Run['steps'] {
  // When it was the result that was refused, keeping its step could only fail in the same way.
  const refused = error?.code === 'invalid_result' ? lastCompletedStep(plan, run)?.id : undefined;
  const kept = new Set<string>();
  const builtOn = new Set<string>();
  for (const [id, { progress }] of run.steps) {
    if (progress.status === 'completed' && id !== refused) kept.add(id);
  }
  // A forgiven failure stands once a kept step has come after it: that step's answer assumed it.
  const walk = (id: string): void => {
    for (const before of plan.steps.find((step) => step.id === id)?.after ?? []) {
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
