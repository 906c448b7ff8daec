import { ApiError } from '#platform/http';
import type { Decode } from './charset.js';

export const MAX_FIELDS = 1000;

export type FormFields = Record<string, unknown>;

export function requireFewEnough(count: number): void {
  if (count <= MAX_FIELDS) return;
  throw new ApiError('invalid_request', `The form has over ${MAX_FIELDS} fields. Send JSON.`);
}

/** A name that comes more than once gets a list. */
export function gathered(pairs: readonly (readonly [string, string | object])[]): FormFields {
  const fields = new Map<string, unknown>();
  for (const [name, value] of pairs) {
    const before = fields.get(name);
    if (Array.isArray(before)) before.push(value);
    else fields.set(name, before === undefined ? value : [before, value]);
  }
  return Object.fromEntries(fields);
}

const HEX_DIGITS = Array.from({ length: 256 }, (_, code) =>
  parseInt(String.fromCharCode(code), 16),
);

function hexAt(latin1: string, at: number): number {
  return HEX_DIGITS[latin1.charCodeAt(at)] ?? NaN;
}

/**
 * Percent-decodes to bytes. `URLSearchParams` knows only UTF-8, and silently replaces anything
 * else.
 */
function unescaped(latin1: string): Buffer {
  const bytes = Buffer.alloc(latin1.length);
  let size = 0;
  for (let at = 0; at < latin1.length; at++) {
    const escaped = latin1[at] === '%' ? hexAt(latin1, at + 1) * 16 + hexAt(latin1, at + 2) : NaN;
    if (!Number.isNaN(escaped)) {
      bytes[size++] = escaped;
      at += 2;
    } else {
      bytes[size++] = latin1[at] === '+' ? 0x20 : latin1.charCodeAt(at);
    }
  }
  return bytes.subarray(0, size);
}

export function urlEncodedFields(body: Buffer, decode: Decode): FormFields {
  // A form escapes its own spaces and line ends, so bare ones at the end come from a file and are
  // dropped.
  const end = body.findLastIndex((byte) => byte > 0x20) + 1;
  const items = body.toString('latin1', 0, end).split('&', MAX_FIELDS + 1);
  requireFewEnough(items.length);
  const pairs = items.filter(Boolean).map((item) => {
    const at = item.includes('=') ? item.indexOf('=') : item.length;
    return [decode(unescaped(item.slice(0, at))), decode(unescaped(item.slice(at + 1)))] as const;
  });
  return gathered(pairs);
}
