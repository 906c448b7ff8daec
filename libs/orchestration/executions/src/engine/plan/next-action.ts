import { conditionHolds, type PlannedStep, type RecipePlan } from '#orchestration/recipes';
import { INITIAL_STEP_STATE, type RunState } from './run-state.js';
import { resolveReference } from './values.js';

export type NextAction =
  | { readonly type: 'start' | 'skip' | 'fail'; readonly step: PlannedStep }
  /** Nothing can start before a step in flight ends, or before `until`. */
  | { readonly type: 'wait'; readonly until: number }
  | { readonly type: 'ask'; readonly steps: readonly PlannedStep[] }
  | { readonly type: 'complete' };

/**
 * Decides what a run does next. It depends only on what is stored, so any worker can resume a run.
 */
export function planNextAction(
  plan: RecipePlan,
  run: RunState,
  inFlight: { has(stepId: string): boolean; readonly size: number },
  now: number,
): NextAction {
  const progressOf = (id: string): typeof INITIAL_STEP_STATE.progress =>
    (run.steps.get(id) ?? INITIAL_STEP_STATE).progress;
  const isOver = (id: string): boolean => !['pending', 'waiting'].includes(progressOf(id).status);

  // A retry can keep a step while it runs an earlier one again. Later steps wait for both.
  const passed = new Map<string, boolean>();
  const isPassed = (id: string): boolean => {
    if (!progressOf(id).reused) return isOver(id);
    const result =
      passed.get(id) ?? plan.steps.find((step) => step.id === id)?.after.every(isPassed) ?? true;
    passed.set(id, result);
    return result;
  };

  const fatal = plan.steps.find(
    ({ id, settings }) =>
      progressOf(id).status === 'failed' && settings.error_handling !== 'continue',
  );
  // Steps in flight are already being paid for. They finish first, so that a retry can keep them.
  if (fatal)
    return inFlight.size > 0 ? { type: 'wait', until: Infinity } : { type: 'fail', step: fatal };

  const unapproved: PlannedStep[] = [];
  let until = Infinity;
  for (const step of plan.steps) {
    if (isOver(step.id) || inFlight.has(step.id) || !step.after.every(isPassed)) continue;
    const { retry_at = 0, approval } = progressOf(step.id);
    if (step.when && !conditionHolds(step.when.condition, comparable(step, run)))
      return { type: 'skip', step };
    if (step.settings.requires_approval && !approval?.approved) unapproved.push(step);
    else if (retry_at > now) until = Math.min(until, retry_at);
    else if (inFlight.size < plan.config.parallel_limit) return { type: 'start', step };
  }
  if (inFlight.size > 0 || until < Infinity) return { type: 'wait', until };
  return unapproved.length > 0 ? { type: 'ask', steps: unapproved } : { type: 'complete' };
}

/**
 * The value that a condition tests. Outputs are trimmed, because models often end with a line
 * break.
 */
function comparable(step: PlannedStep, run: RunState): unknown {
  const value = step.when && resolveReference(step.when.subject, step, run);
  return typeof value === 'string' && step.when?.subject.source !== 'input' ? value.trim() : value;
}
