import { sql, type Statement } from '#platform/database';
import { invalidRequest, parseJsonBody } from '#platform/http';
import { isRecord, withPlainNumbers } from '#platform/json';
import { checkMetadata } from './metadata.js';

const MAX_KEYS = 20;
const MAX_CHOICES = 200;
const COMPARISONS: Partial<Record<string, string>> = {
  eq: '==',
  gt: '>',
  gte: '>=',
  lt: '<',
  lte: '<=',
};

export const FILTER_DESCRIPTION =
  'Conditions on metadata, all of which must hold, such as `{"audience": "public", "year": {"gte": 2024}, "lang": {"in": ["de", "en"]}}`.';

/** Conditions by the key of a document's metadata. There is no negation: a missing key never matches. */
export type DocumentFilter = object;

/** JSON's notation of these is also that of a JSON path. */
function literalOf(value: unknown, param: string): string {
  if (['string', 'number', 'boolean'].includes(typeof value)) return JSON.stringify(value);
  const advice = Array.isArray(value) ? '. For a choice, write {"in": […]}' : '';
  throw invalidRequest(param, `must be a text, a number or a boolean${advice}`);
}

function testOf(operator: string, operand: unknown, param: string): string {
  const comparison = Object.hasOwn(COMPARISONS, operator) ? COMPARISONS[operator] : undefined;
  if (comparison) return `@ ${comparison} ${literalOf(operand, param)}`;
  if (operator !== 'in')
    throw invalidRequest(param, 'is no operator. Use: eq, in, gt, gte, lt, lte');
  if (!Array.isArray(operand) || operand.length > MAX_CHOICES)
    throw invalidRequest(param, `must be a list of at most ${MAX_CHOICES} values`);
  return `(${operand.map((one) => `@ == ${literalOf(one, param)}`).join(' || ') || '0 == 1'})`;
}

/** Predicates in SQL/JSON's path language, in which a list matches if one of its items does. */
function predicatesOf(filter: DocumentFilter, param: string): string[] {
  return Object.entries(filter).map(([key, condition]: [string, unknown]) => {
    const at = `${param}.${key.slice(0, 100)}`;
    const tests = isRecord(condition)
      ? Object.entries(condition).map(([name, operand]) =>
          testOf(name, operand, `${at}.${name.slice(0, 100)}`),
        )
      : [testOf('eq', condition, at)];
    if (tests.length === 0) throw invalidRequest(at, 'must have an operator');
    return `exists($.${JSON.stringify(key)} ? (${tests.join(' && ')}))`;
  });
}

/** Checks a filter that a caller gave: an object, or in a URL its JSON. */
export function parseFilter(given: unknown = {}, param = 'filter'): DocumentFilter {
  const filter = withPlainNumbers(
    typeof given === 'string' && given.startsWith('{') ? parseJsonBody(given) : given,
  );
  if (!isRecord(filter) || Object.keys(filter).length > MAX_KEYS)
    throw invalidRequest(param, `must be an object of at most ${MAX_KEYS} conditions`);
  checkMetadata(filter, param);
  predicatesOf(filter, param);
  return filter;
}

/** A condition on `documents` that all the filters hold, or undefined if they ask nothing. */
export function matchesFilters(filters: readonly DocumentFilter[]): Statement | undefined {
  const path = filters.flatMap((filter) => predicatesOf(filter, 'filter')).join(' && ');
  return path ? sql`searched_metadata @@ ${path}::jsonpath` : undefined;
}
