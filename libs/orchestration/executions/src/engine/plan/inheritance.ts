import { isDeepStrictEqual } from 'node:util';
import {
  describeReference,
  findStep,
  type PlannedStep,
  reachesOutside,
  type StepList,
} from '#orchestration/recipes';
import { toCanonicalJson } from '#platform/json';
import type { RunFailure, RunState } from './run-state.js';
import { stepsToKeep } from './steps-to-keep.js';
import { SHARED_KINDS, StepValues } from './values.js';

/** These say when a step runs and what follows a failure, and not what it does. */
const NOT_COMPARED = ['order', 'kind', 'pass_to', 'error_handling', 'concurrency'];

function definitionOf({ kind, settings, uses }: PlannedStep): string {
  const given = Object.entries(settings).filter(
    ([name, value]) => value && !NOT_COMPARED.includes(name),
  );
  return toCanonicalJson([
    kind,
    Object.fromEntries(given),
    uses.map(({ reference }) => describeReference(reference)),
  ]);
}

/** Whether both versions have the step, and ask the same of it. */
function hasSameDefinition(before: StepList, after: StepList, id: string): boolean {
  const [old, current] = [findStep(before, id), findStep(after, id)];
  if (!old || !current) return false;
  if (old === current) return true;
  return (
    before.config.memory_isolation === after.config.memory_isolation &&
    definitionOf(old) === definitionOf(current)
  );
}

/** The steps of its own list whose results a step is given, or on which its condition depends. */
function inputStepIds(plan: StepList, id: string): string[] {
  const step = findStep(plan, id);
  if (!step) return [];
  const named = step.uses.flatMap(({ reference: { source, stepId } }) =>
    source === 'previous' ? step.previous : (findStep(plan, stepId)?.id ?? []),
  );
  const isShared = step.kind === 'agent' && plan.config.memory_isolation === 'shared';
  const shared = plan.steps.filter(
    ({ id, kind }) => isShared && SHARED_KINDS.includes(kind) && step.after.includes(id),
  );
  return [...new Set([...named, ...step.passedFrom, ...shared.map(({ id }) => id)])];
}

/** Whether a step inside a loop is given the same from outside it. */
function hasSameOuterValues(before: RunState, after: RunState, step: PlannedStep): boolean {
  if (!after.plan.loop) return true;
  const [old, current] = [new StepValues(step, before), new StepValues(step, after)];
  return step.uses.every(
    ({ reference }) =>
      reference.source === 'run' ||
      !reachesOutside(reference, after.plan) ||
      isDeepStrictEqual(old.comparableOf(reference), current.comparableOf(reference)),
  );
}

/** Of the steps that a retry could keep, those whose definition and input are the same in `after`. */
function selectUnchangedSteps(
  before: RunState,
  after: RunState,
  keepable: RunState['steps'],
): RunState['steps'] {
  const known = new Map<string, boolean>();
  const isUnchanged = (id: string): boolean => {
    const result = known.get(id) ?? compare(id);
    known.set(id, result);
    return result;
  };
  const compare = (id: string): boolean => {
    const step = findStep(after.plan, id);
    const status = before.steps.get(id)?.progress.status;
    // A skipped step is not kept, but with the same input it is skipped again.
    if (!step || (!keepable.has(id) && status !== 'skipped')) return false;
    if (status === 'failed' && step.settings.error_handling !== 'continue') return false;
    const inputs = inputStepIds(after.plan, id);
    return (
      hasSameDefinition(before.plan, after.plan, id) &&
      hasSameOuterValues(before, after, step) &&
      inputs.join() === inputStepIds(before.plan, id).join() &&
      inputs.every(isUnchanged)
    );
  };
  return new Map([...keepable].filter(([id]) => isUnchanged(id)));
}

/** What a run takes over from the one that it retries. */
export interface Inheritance {
  readonly keptSteps: RunState['steps'];
  /** The unfinished steps whose finished calls are not made again. */
  readonly resumedStepIds: string[];
}

/** `error` is how `before` ended. `after` has no steps yet. */
export function inheritanceOf(
  before: RunState,
  error: RunFailure | null,
  after: RunState,
  isSameVersion: boolean,
): Inheritance {
  // The result of a new version may be judged by another schema, so its last step can be kept.
  const hasSameOutputs = isDeepStrictEqual(before.plan.outputs?.source, after.plan.outputs?.source);
  const keepable = stepsToKeep(before, hasSameOutputs ? error : null);
  const isSame = isSameVersion && !after.plan.loop;
  const keptSteps = isSame ? keepable : selectUnchangedSteps(before, after, keepable);
  const resumedStepIds = after.plan.steps
    .map(({ id }) => id)
    .filter((id) => !keptSteps.has(id) && hasSameDefinition(before.plan, after.plan, id));
  return { keptSteps, resumedStepIds };
}
