import { invalidRequest } from '#platform/http';
import { parseLiteral, parsePath, splitFallback } from '#platform/templates';

/**
 * The placeholders that a version was written with. Syntax 1 has only `input`, `steps.<id>.output`
 * and `previous_output`, with dotted paths. Anything else in its braces stays text.
 */
export type Syntax = 1 | 2;
export const CURRENT_SYNTAX: Syntax = 2;

/** What a placeholder or a condition names. */
export interface Reference {
  readonly source:
    'input' | 'previous' | 'step' | 'status' | 'run' | 'request' | 'end_user' | LoopVariable;
  /** For `step` and `status`. */
  readonly stepId?: string;
  readonly path: readonly string[];
  /** A form can have a field named `a[0]`. If the value has that, it is taken in place of `path`. */
  readonly literalPath?: readonly string[];
  /** What follows `??`. */
  readonly fallback?: { readonly value: unknown } | Reference;
}

export type LoopVariable = 'item' | 'index' | 'last' | 'round';

/** The names that mean something at one place in a recipe. */
export interface Names {
  readonly syntax: Syntax;
  /** The input schema's properties. */
  readonly declared: ReadonlySet<string>;
  readonly loopVariables: ReadonlySet<string>;
}

function parseStepReference(
  keys: readonly string[],
  { syntax, declared }: Names,
  param: string,
): Reference | undefined {
  const [, stepId, part, ...path] = keys;
  if (stepId === undefined) return undefined;
  if (part === 'output') return { source: 'step', stepId, path };
  if (declared.has('steps')) return undefined;
  if (syntax > 1 && part === 'status' && path.length === 0)
    return { source: 'status', stepId, path };
  throw invalidRequest(
    param,
    `names ${keys.join('.')}. Write steps.<step_id>.output or steps.<step_id>.status`,
  );
}

function parseKeys(keys: readonly string[], names: Names, param: string): Reference | undefined {
  const [root = '', ...path] = keys;
  if (root === 'input') return { source: 'input', path };
  if (root === 'previous_output') return { source: 'previous', path };
  const ofStep = root === 'steps' && parseStepReference(keys, names, param);
  if (ofStep) return ofStep;
  if (names.loopVariables.has(root)) return { source: root as LoopVariable, path };
  if (names.declared.has(root)) return { source: 'input', path: keys };
  if (names.syntax === 1) return undefined;
  if (root === 'request' && path[0] === 'query') return { source: root, path };
  return (root === 'run' || root === 'end_user') && path.join('.') === 'id'
    ? { source: root, path }
    : undefined;
}

function parseSubject(text: string, names: Names, param: string): Reference | undefined {
  const dotted = text.split('.');
  const keys =
    names.syntax > 1 && text.includes('[') && !names.declared.has(dotted[0] ?? '')
      ? parsePath(text)
      : undefined;
  if (!keys) return dotted.includes('') ? undefined : parseKeys(dotted, names, param);
  const reference = parseKeys(keys, names, param);
  if (!reference) return undefined;
  const rootLength = keys.length - reference.path.length;
  const hasPlainRoot = keys.slice(0, rootLength).every((key, index) => key === dotted[index]);
  return hasPlainRoot ? { ...reference, literalPath: dotted.slice(rootLength) } : reference;
}

/** Returns undefined for text that is no reference. Throws a 400 for one that is malformed. */
export function parseReference(
  expression: string,
  names: Names,
  param: string,
): Reference | undefined {
  const [subject, rest] = names.syntax > 1 ? splitFallback(expression) : [expression];
  const reference = parseSubject(subject, names, param);
  if (!reference || rest === undefined) return reference;
  const value = parseLiteral(rest);
  const fallback = value === undefined ? parseReference(rest, names, param) : { value };
  if (fallback) return { ...reference, fallback };
  throw invalidRequest(param, `has ${rest} after "??". Put a text in quotes, as in ?? "${rest}"`);
}

/** The reference, and those that it falls back on. */
export function withFallbacks(reference: Reference): Reference[] {
  const { fallback } = reference;
  return fallback && 'source' in fallback ? [reference, ...withFallbacks(fallback)] : [reference];
}

export function describeReference({ source, stepId, path }: Reference): string {
  const roots: Partial<Record<string, string>> = {
    step: `steps.${stepId}.output`,
    status: `steps.${stepId}.status`,
    previous: 'previous_output',
  };
  return [roots[source] ?? source, ...path].join('.');
}
