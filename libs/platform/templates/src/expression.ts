import { tryParseJson } from '#platform/json';

const QUOTED = String.raw`"(?:[^"\\]|\\.)*"|'[^']*'`;
const FIRST_KEY = /^[^.[\]]+/;
const NEXT_KEY = new RegExp(String.raw`^(?:\.([^.[\]]+)|\[(\d+)\]|\[(${QUOTED})\])`);
const FALLBACK = new RegExp(String.raw`^((?:\[(?:${QUOTED})\]|[^?[]|\[(?!["']))+)\?\?(.+)$`);

/** A JSON value, or a text in single quotes. Undefined for anything else. */
export function parseLiteral(text: string): unknown {
  return /^'[^']*'$/.test(text) ? text.slice(1, -1) : tryParseJson(text);
}

/** The keys of `a.b[0]["c.d"]`. Undefined if it is no such path. */
export function parsePath(text: string): string[] | undefined {
  const [first] = FIRST_KEY.exec(text) ?? [];
  if (first === undefined) return undefined;
  const keys = [first];
  for (let rest = text.slice(first.length); rest !== '';) {
    const [whole, name, index, quoted = ''] = NEXT_KEY.exec(rest) ?? [];
    const key = name ?? index ?? parseLiteral(quoted);
    if (whole === undefined || typeof key !== 'string') return undefined;
    keys.push(key);
    rest = rest.slice(whole.length);
  }
  return keys;
}

/** Splits `a ?? b` at its first `??`. */
export function splitFallback(expression: string): [subject: string, fallback?: string] {
  const [, subject, fallback] = (expression.includes('??') && FALLBACK.exec(expression)) || [];
  return subject && fallback ? [subject.trim(), fallback.trim()] : [expression];
}
