import type { RecipePlan } from '#recipes';
import { lastCompletedStep } from './outputs.js';
import type { Failure, Run } from './run.js';

/** The steps that a retry of `run` does not pay for again. */
export function stepsToKeep(plan: RecipePlan, run: Run, error: Failure | null): Run['steps'] {
  // When it was the result that was refused, keeping its step could only fail in the same way.
  const refused = error?.code === 'invalid_result' ? lastCompletedStep(plan, run)?.id : undefined;
  return new Map(
    [...run.steps]
      .filter(([id, { progress }]) => progress.status === 'completed' && id !== refused)
      .map(([id, { progress, content }]) => [
        id,
        { progress: { ...progress, reused: true }, content },
      ]),
  );
}
