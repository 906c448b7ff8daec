import { holds, type PlannedStep, type RecipePlan } from '#orchestration/recipes';
import { type Run, UNTRIED } from './run.js';
import { valueOf } from './values.js';

export type Move =
  | { readonly type: 'start' | 'skip' | 'fail'; readonly step: PlannedStep }
  /** Nothing can start before a step in flight ends, or before `until`. */
  | { readonly type: 'wait'; readonly until: number }
  | { readonly type: 'ask'; readonly steps: readonly PlannedStep[] }
  | { readonly type: 'complete' };

/** What a run does next. It depends only on what is stored, so any worker can take a run up. */
export function nextMove(
  plan: RecipePlan,
  run: Run,
  inFlight: { has(stepId: string): boolean; readonly size: number },
  now: number,
): Move {
  const progressOf = (id: string): typeof UNTRIED.progress =>
    (run.steps.get(id) ?? UNTRIED).progress;
  const isOver = (id: string): boolean => !['pending', 'waiting'].includes(progressOf(id).status);

  const fatal = plan.steps.find(
    ({ id, settings }) =>
      progressOf(id).status === 'failed' && settings.error_handling !== 'continue',
  );
  // Steps in flight are being paid for. They finish, so that a retry of the run can keep them.
  if (fatal)
    return inFlight.size > 0 ? { type: 'wait', until: Infinity } : { type: 'fail', step: fatal };

  const unapproved: PlannedStep[] = [];
  let until = Infinity;
  for (const step of plan.steps) {
    if (isOver(step.id) || inFlight.has(step.id) || !step.after.every(isOver)) continue;
    const { retry_at = 0, approval } = progressOf(step.id);
    if (step.when && !holds(step.when.condition, comparable(step, run)))
      return { type: 'skip', step };
    if (step.settings.requires_approval && !approval?.approved) unapproved.push(step);
    else if (retry_at > now) until = Math.min(until, retry_at);
    else if (inFlight.size < plan.config.parallel_limit) return { type: 'start', step };
  }
  if (inFlight.size > 0 || until < Infinity) return { type: 'wait', until };
  return unapproved.length > 0 ? { type: 'ask', steps: unapproved } : { type: 'complete' };
}

/** Models like to end an answer with a line break, which is no part of what they meant. */
function comparable(step: PlannedStep, run: Run): unknown {
  const value = step.when && valueOf(step.when.subject, step, run);
  return typeof value === 'string' && step.when?.subject.source !== 'input' ? value.trim() : value;
}
