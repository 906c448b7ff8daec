import { isDeepStrictEqual } from 'node:util';
import { ExactNumber } from '#platform/json';
import type { StepCondition } from './definition.dto.js';

export const COMPARISONS = [
  'equals',
  'not_equals',
  'in',
  'contains',
  'greater_than',
  'less_than',
  'exists',
] as const;

function contains(whole: unknown, part: unknown): boolean {
  if (Array.isArray(whole)) return whole.some((item) => isDeepStrictEqual(item, part));
  return typeof whole === 'string' && typeof part === 'string' && whole.includes(part);
}

/** `value` is the value at the condition's path, or undefined if there is none. */
export function conditionHolds(condition: StepCondition, value: unknown): boolean {
  if (condition.equals !== undefined) return isDeepStrictEqual(value, condition.equals);
  if (condition.not_equals !== undefined) return !isDeepStrictEqual(value, condition.not_equals);
  if (condition.in !== undefined) return contains(condition.in, value);
  if (condition.contains !== undefined) return contains(value, condition.contains);
  if (condition.exists !== undefined) {
    return (value !== undefined && value !== null) === condition.exists;
  }
  if (typeof value !== 'number' && !(value instanceof ExactNumber)) return false;
  const { greater_than = -Infinity, less_than = Infinity } = condition;
  return Number(value) > greater_than && Number(value) < less_than;
}
