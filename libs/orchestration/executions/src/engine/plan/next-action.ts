import {
  comparisonsOf,
  type Condition,
  conditionHolds,
  findStep,
  type PlannedStep,
} from '#orchestration/recipes';
import { valueAsText } from '#platform/templates';
import {
  hasStepEnded,
  INITIAL_STEP_STATE,
  type RunState,
  type StepState,
  type TestedCondition,
  type Wait,
} from './run-state.js';
import { StepValues } from './values.js';

const SHOWN_VALUE_CHARACTERS = 500;

export type NextAction =
  /** `ask` starts a step only as far as its request for approval. */
  | { readonly type: 'start' | 'ask' | 'fail'; readonly step: PlannedStep }
  | { readonly type: 'skip'; readonly step: PlannedStep; readonly condition: TestedCondition }
  /** Nothing can start before a step in flight ends, a wait is signalled, or `until`. */
  | { readonly type: 'wait'; readonly until: number }
  | { readonly type: 'complete' };

/** What a condition saw, for the person who wonders why it did not hold. */
export function describeTest(
  when: unknown,
  condition: Condition,
  values: StepValues,
): TestedCondition {
  const seen = comparisonsOf(condition).map(({ subject, comparison }) => {
    const value = values.comparableOf(subject) ?? null;
    const text = valueAsText(value);
    const shown =
      text.length > SHOWN_VALUE_CHARACTERS
        ? `${text.slice(0, SHOWN_VALUE_CHARACTERS).toWellFormed()}…`
        : value;
    return [comparison.path, shown] as const;
  });
  return { when, values: Object.fromEntries(seen) };
}

function findSkip(step: PlannedStep, run: RunState): NextAction | undefined {
  if (!step.when) return undefined;
  const values = new StepValues(step, run);
  if (conditionHolds(step.when, values.comparableOf)) return undefined;
  return { type: 'skip', step, condition: describeTest(step.settings.when, step.when, values) };
}

/**
 * Decides what a run does next. It depends only on what is stored, so any worker can resume a run.
 */
export function planNextAction(
  run: RunState,
  inFlight: ReadonlySet<string>,
  now: number,
): NextAction {
  const { plan } = run;
  const stateOf = (id: string): StepState => run.steps.get(id) ?? INITIAL_STEP_STATE;

  // A retry can keep a step while it runs an earlier one again. Later steps wait for both.
  const passed = new Map<string, boolean>();
  const isPassed = (id: string): boolean => {
    if (!stateOf(id).progress.reused) return hasStepEnded(stateOf(id));
    const result = passed.get(id) ?? findStep(plan, id)?.after.every(isPassed) ?? true;
    passed.set(id, result);
    return result;
  };

  const fatal = plan.steps.find(
    ({ id, settings }) =>
      stateOf(id).progress.status === 'failed' && settings.error_handling !== 'continue',
  );
  // Steps in flight are already being paid for. They finish first, so that a retry can keep them.
  if (fatal)
    return inFlight.size > 0 ? { type: 'wait', until: Infinity } : { type: 'fail', step: fatal };

  let unapproved: PlannedStep | undefined;
  const waits: Wait[] = [];
  for (const step of plan.steps) {
    const state = stateOf(step.id);
    if (hasStepEnded(state) || inFlight.has(step.id) || !step.after.every(isPassed)) continue;
    const { wait, progress } = state;
    const skip = !wait && findSkip(step, run);
    if (skip) return skip;
    if (wait && wait.signals <= wait.seen && (wait.until ?? Infinity) > now) waits.push(wait);
    else if (!wait && step.settings.requires_approval && !progress.approval?.approved)
      unapproved ??= step;
    else if (inFlight.size < plan.config.parallel_limit) return { type: 'start', step };
  }
  // A person is asked only once nothing else can run, since a failure would make that needless.
  const isBusy = inFlight.size > 0 || waits.some(({ type }) => type === 'retry');
  if (unapproved && !isBusy) return { type: 'ask', step: unapproved };
  if (!isBusy && waits.length === 0) return { type: 'complete' };
  return { type: 'wait', until: Math.min(...waits.map(({ until = Infinity }) => until)) };
}
