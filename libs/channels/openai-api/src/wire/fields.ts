import { randomBytes } from 'node:crypto';
import type { JsonObject } from '#ai/models';
import { invalidRequest, parseJsonBody } from '#platform/http';
import { isRecord } from '#platform/json';

export const MAX_BODY_BYTES = 20 * 2 ** 20;

export function newId(prefix: string): string {
  return prefix + randomBytes(12).toString('hex');
}

/** OpenAI's times are seconds. */
export function toUnixSeconds(moment: Date): number;
export function toUnixSeconds(moment: Date | null): number | null;
export function toUnixSeconds(moment: Date | null): number | null {
  return moment && Math.floor(moment.getTime() / 1000);
}

export function parseJsonObject(body: unknown): JsonObject {
  const value = parseJsonBody(Buffer.isBuffer(body) ? body : undefined);
  if (!isRecord(value)) throw invalidRequest('body', 'must be a JSON object');
  return value;
}

export function without(fields: JsonObject, ...names: string[]): JsonObject {
  return Object.fromEntries(Object.entries(fields).filter(([name]) => !names.includes(name)));
}

export type Metadata = Record<string, string>;

export function checkedMetadata(metadata: JsonObject = {}): Metadata {
  const fits = (text: unknown, length: number): boolean =>
    typeof text === 'string' &&
    text.length <= length &&
    !text.includes('\0') &&
    text.isWellFormed();
  const pairs = Object.entries(metadata);
  if (pairs.length <= 16 && pairs.every(([key, value]) => fits(key, 64) && fits(value, 512)))
    return metadata as Metadata;
  throw invalidRequest('metadata', 'must be up to 16 texts of 512 characters, with keys of 64');
}
