import type { PlannedStep, Reference } from '#orchestration/recipes';
import { findJsonInText, isRecord, valueAt } from '#platform/json';
import type { RunState, StepState } from './run-state.js';

/** Parsed outputs are cached, since a template may name one long output thousands of times. */
const parsedOutputs = new WeakMap<StepState, unknown>();

export function outputOf(stepId: string | undefined, run: RunState): string | undefined {
  const state = stepId === undefined ? undefined : run.steps.get(stepId);
  return state?.progress.status === 'completed' ? state.content.output : undefined;
}

/** The step whose output a reference reads, if it reads one. */
export function referencedStepId(
  reference: Reference,
  from: PlannedStep,
  run: RunState,
): string | undefined {
  if (reference.source === 'input') return undefined;
  if (reference.source === 'step') return reference.stepId;
  return from.previous.find((id) => outputOf(id, run) !== undefined);
}

/** The value in which a reference's path starts. */
export function referenceRoot(reference: Reference, from: PlannedStep, run: RunState): unknown {
  if (reference.source === 'input') return run.input;
  const stepId = referencedStepId(reference, from, run) ?? '';
  const output = outputOf(stepId, run);
  const state = run.steps.get(stepId);
  if (output === undefined || !state || reference.path.length === 0) return output;
  if (!parsedOutputs.has(state)) parsedOutputs.set(state, findJsonInText(output));
  return parsedOutputs.get(state);
}

export function resolveReference(reference: Reference, from: PlannedStep, run: RunState): unknown {
  return valueAt(referenceRoot(reference, from, run), reference.path);
}

/** Whether a missing value is allowed: its path ends at an optional property, or at a null. */
export function isOptional(
  schema: unknown,
  root: unknown,
  [key, ...rest]: readonly string[],
): boolean {
  if (key === undefined || !isRecord(schema) || root === undefined) return false;
  if (root === null) return true;
  const child = Array.isArray(root) ? schema.items : valueAt(schema, ['properties', key]);
  const value = valueAt(root, [key]);
  if (value !== undefined) return isOptional(child, value, rest);
  return child !== undefined && !(Array.isArray(schema.required) && schema.required.includes(key));
}
