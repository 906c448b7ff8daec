import { jsonIn, isRecord, valueAt } from '#json';
import type { PlannedStep, Reference } from '#recipes';
import type { Run } from './run.js';

export function outputOf(stepId: string | undefined, run: Run): string | undefined {
  const state = stepId === undefined ? undefined : run.steps.get(stepId);
  return state?.progress.status === 'completed' ? state.content.output : undefined;
}

/** The step whose output a reference reads, if it reads one. */
export function stepBehind(reference: Reference, from: PlannedStep, run: Run): string | undefined {
  if (reference.source === 'input') return undefined;
  if (reference.source === 'step') return reference.stepId;
  return from.previous.find((id) => outputOf(id, run) !== undefined);
}

/** The value in which a reference's path starts. */
export function rootOf(reference: Reference, from: PlannedStep, run: Run): unknown {
  if (reference.source === 'input') return run.input;
  const output = outputOf(stepBehind(reference, from, run), run);
  return output !== undefined && reference.path.length > 0 ? jsonIn(output) : output;
}

export function valueOf(reference: Reference, from: PlannedStep, run: Run): unknown {
  return valueAt(rootOf(reference, from, run), reference.path);
}

/** Whether the path stops at a property that `schema` declares but does not require, or at a null that it allows. */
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
