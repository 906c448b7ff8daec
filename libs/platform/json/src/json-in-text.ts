import { parseJson } from './exact-json.js';
import { nestsDeeperThan } from './json-value.js';

const MAX_DEPTH = 64;

/** Where a model may have put its JSON: the whole answer, a code fence, or amid prose. */
function candidatesIn(text: string): string[] {
  const between = (open: string, close: string): string =>
    text.slice(Math.max(0, text.indexOf(open)), text.lastIndexOf(close) + close.length);
  const unlabelled = (fenced: string): string => fenced.replace(/^json[c5]?/i, '');
  return [
    text,
    unlabelled(between('```', '```').slice(3, -3)),
    unlabelled(text.split('```', 2)[1] ?? ''),
    between('{', '}'),
    between('[', ']'),
  ];
}

/** The value that a text is, or undefined when it is not JSON. */
export function asJson(text: string): unknown {
  try {
    return nestsDeeperThan(text, MAX_DEPTH) ? undefined : parseJson(text);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    return undefined;
  }
}

/** The JSON value that an answer holds, or undefined when it holds none. */
export function jsonIn(text: string): unknown {
  for (const candidate of candidatesIn(text)) {
    const value = asJson(candidate);
    if (value !== undefined) return value;
  }
  return undefined;
}
