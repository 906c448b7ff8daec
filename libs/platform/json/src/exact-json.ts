import { randomUUID } from 'node:crypto';

/**
 * JSON in which `1234567890123456789` keeps all its digits. Such a number passes through the native
 * parser and serialiser as a string with a random prefix, which no caller can forge.
 */
const MARK = randomUUID();
const MARKED = new RegExp(`"${MARK}([^"]+)"`, 'g');
const MAY_LOSE_DIGITS = /[\d.]{16}|\d[eE][+-]?\d{3}(?=\s*(?:[,\]}]|$))/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

let marking: { used: boolean } | undefined;

/** A JSON number that a double cannot hold. */
export class ExactNumber {
  constructor(readonly digits: string) {}

  /** Outside `stringifyJson`, it becomes the nearest double. */
  toJSON(): string | number {
    if (!marking) return Number(this.digits);
    marking.used = true;
    return MARK + this.digits;
  }

  toString(): string {
    return this.digits;
  }
}

function losesDigits(token: string): boolean {
  return !token.startsWith('"') && MAY_LOSE_DIGITS.test(token) && String(Number(token)) !== token;
}

export function parseJson(text: string): unknown {
  const plain: unknown = JSON.parse(text);
  if (!MAY_LOSE_DIGITS.test(text)) return plain;
  const marked = text.replace(STRING_OR_NUMBER, (token) =>
    losesDigits(token) ? `"${MARK}${token}"` : token,
  );
  if (marked.length === text.length) return plain;
  return JSON.parse(marked, (_key, value: unknown) =>
    typeof value === 'string' && value.startsWith(MARK)
      ? new ExactNumber(value.slice(MARK.length))
      : value,
  );
}

export function stringifyJson(value: unknown, indent?: number): string {
  marking = { used: false };
  try {
    const text = JSON.stringify(value ?? null, null, indent);
    return marking.used ? text.replace(MARKED, '$1') : text;
  } finally {
    marking = undefined;
  }
}

/** A copy with each `ExactNumber` rounded to a double, for code that computes with the values. */
export function withPlainNumbers(value: unknown): unknown {
  return JSON.parse(JSON.stringify(value ?? null));
}
