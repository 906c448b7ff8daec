import { readValue, showValue } from '../../api/codecs';
import { isObject } from '../../api/json';
import { listIn } from '../../ui/fields';

export const COMPARISONS = {
  equals: 'is',
  not_equals: 'is not',
  contains: 'contains',
  in: 'is one of',
  greater_than: 'is more than',
  less_than: 'is less than',
  exists: 'exists',
  is_missing: 'does not exist',
};

const GROUPS = ['all', 'any', 'not'] as const;

/** A condition as its controls hold it. A test uses the last three fields, and a group `parts`. */
export interface ConditionDraft {
  readonly type: 'test' | (typeof GROUPS)[number];
  readonly parts: readonly ConditionDraft[];
  readonly path: string;
  readonly comparison: keyof typeof COMPARISONS;
  readonly value: string;
}

export const BLANK_CONDITION: ConditionDraft = {
  type: 'test',
  parts: [],
  path: '',
  comparison: 'equals',
  value: '',
};

export function conditionDraftOf(condition: unknown): ConditionDraft {
  if (!isObject(condition)) return BLANK_CONDITION;
  const type = GROUPS.find((name) => name in condition);
  if (type)
    return { ...BLANK_CONDITION, type, parts: [condition[type]].flat().map(conditionDraftOf) };
  const test = { ...BLANK_CONDITION, path: String(condition.path) };
  if ('exists' in condition)
    return { ...test, comparison: condition.exists ? 'exists' : 'is_missing' };
  const names = Object.keys(COMPARISONS) as ConditionDraft['comparison'][];
  const comparison = names.find((name) => name in condition) ?? 'equals';
  const given = condition[comparison];
  const value = typeof given === 'string' ? showValue(given) : JSON.stringify(given);
  return { ...test, comparison, value };
}

/** Where a group's part is in the request. */
export function fieldOfPart({ type }: ConditionDraft, field: string, index: number): string {
  return type === 'not' ? `${field}.not` : `${field}.${type}[${index}]`;
}

export function conditionOf(draft: ConditionDraft, field: string): object {
  const { type, comparison } = draft;
  if (type !== 'test') {
    const parts = draft.parts.map((part, at) => conditionOf(part, fieldOfPart(draft, field, at)));
    return { [type]: type === 'not' ? parts[0] : parts };
  }
  // People write a path as they do in a template.
  const path = draft.path.trim().replace(/^\{(.*)}$/, '$1');
  if (comparison === 'exists' || comparison === 'is_missing')
    return { path, exists: comparison === 'exists' };
  const read = (text: string): unknown =>
    text.trim() ? readValue(text, `${field}.${comparison}`) : '';
  const value = read(draft.value);
  const isListed = comparison === 'in' && !Array.isArray(value);
  return { path, [comparison]: isListed ? listIn(draft.value).map(read) : value };
}

/** In words, such as `input.plan is pro and input.seats is more than 5`. */
export function describeCondition({
  type,
  parts,
  path,
  comparison,
  value,
}: ConditionDraft): string {
  if (type === 'test') return `${path} ${COMPARISONS[comparison]} ${value}`.trim();
  if (type === 'not') return `not (${parts.map(describeCondition).join('')})`;
  return parts
    .map((part) =>
      part.parts.length > 1 ? `(${describeCondition(part)})` : describeCondition(part),
    )
    .join(type === 'all' ? ' and ' : ' or ');
}

export function pathsIn({ type, parts, path }: ConditionDraft): string[] {
  return type === 'test' ? [path] : parts.flatMap(pathsIn);
}
