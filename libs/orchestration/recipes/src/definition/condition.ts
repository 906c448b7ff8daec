import { isDeepStrictEqual } from 'node:util';
import { invalidRequest } from '#platform/http';
import { ExactNumber } from '#platform/json';
import type { PlaceholderParser } from '#platform/templates';
import { ComparisonDto, type ConditionDto } from './condition.dto.js';
import type { Reference } from './reference.js';

const COMPARISONS = [
  'equals',
  'not_equals',
  'in',
  'contains',
  'greater_than',
  'less_than',
  'exists',
] as const;
const NUMERAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

export type Condition =
  | { readonly subject: Reference; readonly comparison: ComparisonDto }
  | { readonly all: readonly Condition[] }
  | { readonly any: readonly Condition[] }
  | { readonly not: Condition };

export function parseCondition(
  given: ConditionDto,
  param: string,
  parse: PlaceholderParser<Reference>,
): Condition {
  const parseEach = (conditions: ConditionDto[], name: string): Condition[] =>
    conditions.map((condition, index) =>
      parseCondition(condition, `${param}.${name}[${index}]`, parse),
    );
  if ('all' in given) return { all: parseEach(given.all, 'all') };
  if ('any' in given) return { any: parseEach(given.any, 'any') };
  if ('not' in given) return { not: parseCondition(given.not, `${param}.not`, parse) };
  if (COMPARISONS.filter((name) => given[name] !== undefined).length !== 1) {
    throw invalidRequest(param, `must have exactly one of: ${COMPARISONS.join(', ')}`);
  }
  const subject = parse(given.path, `${param}.path`);
  if (subject) return { subject, comparison: given };
  throw invalidRequest(
    `${param}.path`,
    'must start with input, steps or previous_output, and have no braces',
  );
}

export function comparisonsOf(condition: Condition): Extract<Condition, { subject: Reference }>[] {
  if ('subject' in condition) return [condition];
  if ('not' in condition) return comparisonsOf(condition.not);
  return ('all' in condition ? condition.all : condition.any).flatMap(comparisonsOf);
}

/** A text is read as the number or boolean that it spells, if `other` is one. */
function asTypeOf(value: unknown, other: unknown): unknown {
  if (typeof value !== 'string') return value;
  const text = value.trim().toLowerCase();
  if (typeof other === 'boolean')
    return text === 'true' || text === 'false' ? text === 'true' : value;
  if (other instanceof ExactNumber) return new ExactNumber(text);
  if (typeof other !== 'number' || !NUMERAL.test(text)) return value;
  // An id that is too long for a double must not equal its neighbour.
  return /^\d{16,}$/.test(text) && String(Number(text)) !== text ? value : Number(text);
}

function isEqual(a: unknown, b: unknown): boolean {
  return isDeepStrictEqual(asTypeOf(a, b), asTypeOf(b, a));
}

function contains(whole: unknown, part: unknown): boolean {
  if (Array.isArray(whole)) return whole.some((item) => isEqual(item, part));
  return typeof whole === 'string' && typeof part === 'string' && whole.includes(part);
}

function compare(comparison: ComparisonDto, value: unknown): boolean {
  if (comparison.equals !== undefined) return isEqual(value, comparison.equals);
  if (comparison.not_equals !== undefined) return !isEqual(value, comparison.not_equals);
  if (comparison.in !== undefined) return contains(comparison.in, value);
  if (comparison.contains !== undefined) return contains(value, comparison.contains);
  if (comparison.exists !== undefined)
    return (value !== undefined && value !== null) === comparison.exists;
  const isNumber =
    typeof value === 'number' ||
    value instanceof ExactNumber ||
    (typeof value === 'string' && NUMERAL.test(value.trim()));
  const { greater_than = -Infinity, less_than = Infinity } = comparison;
  return isNumber && Number(value) > greater_than && Number(value) < less_than;
}

/** `valueOf` gives the value at a path, or undefined if there is none. */
export function conditionHolds(
  condition: Condition,
  valueOf: (subject: Reference) => unknown,
): boolean {
  if ('subject' in condition) return compare(condition.comparison, valueOf(condition.subject));
  if ('not' in condition) return !conditionHolds(condition.not, valueOf);
  const holds = (part: Condition): boolean => conditionHolds(part, valueOf);
  return 'all' in condition ? condition.all.every(holds) : condition.any.some(holds);
}
