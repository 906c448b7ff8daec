import { parseJson } from './exact-json.js';
import { nestsDeeperThan } from './json-value.js';

const MAX_DEPTH = 64;

/** Where a model may have put its JSON: the whole answer, a code fence, or amid prose. */
function jsonCandidates(text: string): string[] {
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

/** Parses a text as JSON. Returns undefined if it is not JSON. */
export function tryParseJson(text: string): unknown {
  try {
    return nestsDeeperThan(text, MAX_DEPTH) ? undefined : parseJson(text);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    return undefined;
  }
}

/** Finds the JSON value in a model's answer. Returns undefined if there is none. */
export function findJsonInText(text: string): unknown {
  for (const candidate of jsonCandidates(text)) {
    const value = tryParseJson(candidate);
    if (value !== undefined) return value;
  }
  return undefined;
}
