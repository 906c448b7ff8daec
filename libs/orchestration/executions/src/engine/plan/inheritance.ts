import {
  describeReference,
  findStep,
  type PlannedStep,
  type Reference,
  type StepList,
} from '#orchestration/recipes';
import { stringifyJson, toCanonicalJson } from '#platform/json';
import { sha256Hex } from '#platform/secrets';
import type { RunFailure, RunState, StepState } from './run-state.js';
import { stepsToKeep } from './steps-to-keep.js';
import { outputOf, SHARED_KINDS, StepValues } from './values.js';

/** These say whether and when a step runs, and not what it does. */
const NOT_COMPARED = [
  'order',
  'kind',
  'pass_to',
  'error_handling',
  'when',
  'requires_approval',
  'approval_timeout_seconds',
  'timeout_seconds',
  'at_most_once',
  'concurrency',
];

/** What a step did in the run that is being retried. It holds only if the step is given the same again. */
export interface InheritedStep {
  readonly inputDigest: string;
  /** Set if it had finished. Otherwise its journal has the calls that it had made. */
  readonly state?: StepState;
}

/** What a run takes over from the one that it retries. */
export interface Inheritance {
  /** Finished steps whose input cannot have changed. */
  readonly keptSteps: RunState['steps'];
  /** Steps whose input is compared when they are reached, since a step before them may run again. */
  readonly inheritedSteps: ReadonlyMap<string, InheritedStep>;
  /** The steps whose journals go with them. */
  readonly journalStepIds: readonly string[];
}

function inputReferencesOf({ uses, param }: PlannedStep): Map<string, Reference> {
  const inputs = uses.filter(
    (use) => !use.param.startsWith(`${param}.when`) && use.reference.source !== 'run',
  );
  return new Map(inputs.map(({ reference }) => [describeReference(reference), reference]));
}

function definitionOf(step: PlannedStep, { config }: StepList): string {
  const given = Object.entries(step.settings).filter(
    ([name, value]) => value && !NOT_COMPARED.includes(name),
  );
  const memory = step.kind === 'agent' && config.memory_isolation;
  return toCanonicalJson([
    step.kind,
    Object.fromEntries(given),
    [...inputReferencesOf(step).keys()],
    memory,
  ]);
}

/** A digest of all the values that a step is given. The run's id is left out, since no retry shares it. */
export function inputDigestOf(step: PlannedStep, run: RunState): string {
  const { comparableOf } = new StepValues(step, run);
  const isShared = step.kind === 'agent' && run.plan.config.memory_isolation === 'shared';
  const shared = run.plan.steps.filter(
    ({ id, kind }) => isShared && SHARED_KINDS.includes(kind) && step.after.includes(id),
  );
  const context = [...new Set([...step.passedFrom, ...shared.map(({ id }) => id)])].map((id) =>
    outputOf(id, run),
  );
  const values = [
    ...[...inputReferencesOf(step).values()].map(comparableOf),
    ...context.filter(Boolean),
  ];
  return sha256Hex(values.map((value) => sha256Hex(stringifyJson(value))).join());
}

/** The `for_each` steps that went on past a failed item. */
export function findLoopsWithFailedItems({ steps }: Pick<RunState, 'steps'>): string[] {
  return [...steps].filter(([, { content }]) => content.child_runs?.failed).map(([id]) => id);
}

/** `before` has ended. `isSameVersion` says whether `plan` is of its version. */
export function inheritanceOf(
  before: RunState & {
    readonly row: {
      readonly status: string;
      readonly error: RunFailure | null;
      readonly depth: number;
    };
  },
  plan: StepList,
  isSameVersion: boolean,
): Inheritance {
  const { status, error, depth } = before.row;
  // The result of a new version may be judged by another schema, so its last step can be kept.
  const hasSameOutputs =
    toCanonicalJson(before.plan.outputs?.source ?? null) ===
    toCanonicalJson(plan.outputs?.source ?? null);
  const finished = new Map(stepsToKeep(before, hasSameOutputs ? error : null));
  const redoesItems = status === 'completed' && depth === 0;
  if (redoesItems) for (const id of findLoopsWithFailedItems(before)) finished.delete(id);
  const keptSteps =
    isSameVersion && !plan.loop && !redoesItems ? finished : new Map<never, never>();

  const inheritedSteps = new Map<string, InheritedStep>();
  const journalStepIds: string[] = [];
  for (const step of plan.steps) {
    const old = findStep(before.plan, step.id);
    if (!old || keptSteps.has(step.id)) continue;
    const isUnchanged =
      isSameVersion || definitionOf(old, before.plan) === definitionOf(step, plan);
    // That a call's outcome is unknown stays true, whatever else is changed.
    if (isUnchanged || ('at_most_once' in step.settings && old.kind === step.kind))
      journalStepIds.push(step.id);
    const state = finished.get(step.id);
    const isUsable =
      state?.progress.status === 'completed' || step.settings.error_handling === 'continue';
    if (isUnchanged)
      inheritedSteps.set(step.id, {
        inputDigest: inputDigestOf(old, before),
        state: isUsable ? state : undefined,
      });
  }
  return { keptSteps, inheritedSteps, journalStepIds };
}
