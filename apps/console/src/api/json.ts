import { Refusal } from './refusal';

export type Json = Record<string, unknown> | unknown[] | string | number | boolean | null;

const { rawJSON } = JSON as { rawJSON?: (text: string) => unknown };

/** Keeps the digits of an integer that is too long for a number, where the browser can. */
export function parseJson(text: string): Json {
  return JSON.parse(text, (_key, value: unknown, context?: { source?: string }) => {
    const source = context?.source ?? '';
    const isLong = /^-?\d{16,}$/.test(source) && !Number.isSafeInteger(value);
    return isLong && rawJSON ? rawJSON(source) : value;
  }) as Json;
}

/** What was typed into a field, or undefined if it is blank. */
export function jsonAt(field: string, text: string): Json | undefined {
  try {
    return text.trim() ? parseJson(text) : undefined;
  } catch (error) {
    throw Refusal.at(field, `This is not JSON: ${(error as Error).message}`);
  }
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function objectAt(field: string, text: string): Record<string, unknown> | undefined {
  const value = jsonAt(field, text);
  if (value === undefined || isObject(value)) return value;
  throw Refusal.at(field, 'This must be a JSON object, in { }.');
}

export function pretty(value: unknown): string {
  return value === null || value === undefined ? '' : JSON.stringify(value, null, 2);
}

/** For the parts of an answer that the API describes only as an object. */
export function textOf(value: unknown): string {
  return typeof value === 'string' ? value : '';
}
