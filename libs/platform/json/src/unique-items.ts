import type { FuncKeywordDefinition, SchemaValidateFunction } from 'ajv';
import { isRecord } from './json-value.js';

/** The same text for two values exactly if JSON Schema calls them equal. */
export function toCanonicalJson(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(toCanonicalJson).join()}]`;
  if (!isRecord(value)) return JSON.stringify(value);
  const members = Object.keys(value)
    .sort()
    .map((key) => `${JSON.stringify(key)}:${toCanonicalJson(value[key])}`);
  return `{${members.join()}}`;
}

const validate: SchemaValidateFunction = (mustBeUnique: boolean, items: unknown[]) => {
  if (!mustBeUnique) return true;
  const firstIndexes = new Map<string, number>();
  for (const [index, item] of items.entries()) {
    const text = toCanonicalJson(item);
    const first = firstIndexes.get(text);
    if (first !== undefined) {
      const message = `must NOT have duplicate items (items ## ${first} and ${index} are identical)`;
      validate.errors = [{ keyword: 'uniqueItems', message, params: {} }];
      return false;
    }
    firstIndexes.set(text, index);
  }
  return true;
};

/** Replaces Ajv's own `uniqueItems`, which compares every pair of objects. */
export const UNIQUE_ITEMS: FuncKeywordDefinition = {
  keyword: 'uniqueItems',
  type: 'array',
  schemaType: 'boolean',
  validate,
};
