import { invalidRequest } from '#platform/http';

/** A name in double braces is matched only so that it stays as it is. */
const PLACEHOLDER = /\{\{\w+\}\}|\{([A-Za-z_]\w*)\}/g;
const NAME = /^[A-Za-z_]\w{0,63}$/;
const MAX_VARIABLES = 30;
const MAX_VALUE_CHARACTERS = 8000;

/** The one variable that needs no value: it is the agent's name unless one is given. */
export const AGENT_NAME = 'agent_name';

export type Variables = Readonly<Record<string, string>>;

/** In order of first use. */
export function findVariableNames(content: string): string[] {
  return [...new Set([...content.matchAll(PLACEHOLDER)].flatMap(([, name]) => name ?? []))];
}

/** In one pass, so that a value is never read as a placeholder. */
export function fillVariables(content: string, values: Variables): string {
  return content.replace(PLACEHOLDER, (whole, name?: string) =>
    name !== undefined && Object.hasOwn(values, name) ? (values[name] ?? whole) : whole,
  );
}

function listOf(declared: Variables): string {
  return Object.keys(declared).join(', ') || 'none';
}

export function requireDeclared(content: string, declared: Variables): void {
  const unknown = findVariableNames(content).find((name) => !Object.hasOwn(declared, name));
  if (unknown === undefined) return;
  throw invalidRequest(
    'content',
    `uses {${unknown.slice(0, 64)}}, which the prompt does not declare. Its variables: ${listOf(declared)}. For literal braces, put a space inside them`,
  );
}

/** Validates a caller's object as variable names and texts. Throws a 400. */
export function parseVariables(given: Readonly<Record<string, unknown>>, param: string): Variables {
  const entries = Object.entries(given);
  if (entries.length > MAX_VARIABLES) {
    throw invalidRequest(param, `must have at most ${MAX_VARIABLES} entries`);
  }
  return Object.fromEntries(
    entries.map(([name, value]) => {
      const at = `${param}.${name.slice(0, 64)}`;
      if (!NAME.test(name)) throw invalidRequest(at, 'must be named with letters, digits and _');
      const text = typeof value === 'number' || typeof value === 'boolean' ? String(value) : value;
      if (typeof text !== 'string' || text.length > MAX_VALUE_CHARACTERS) {
        throw invalidRequest(at, `must be a text of at most ${MAX_VALUE_CHARACTERS} characters`);
      }
      if (text.includes('\0') || !text.isWellFormed()) {
        throw invalidRequest(at, 'must not hold NUL or half a surrogate pair');
      }
      return [name, text];
    }),
  );
}

/**
 * Every declared variable needs a value, even an unused one, so that no new version can lack one.
 */
export function requireValues(values: Variables, declared: Variables, param: string): void {
  const unknown = Object.keys(values).find((name) => !Object.hasOwn(declared, name));
  if (unknown !== undefined) {
    const problem = `is not one of the prompt's variables. They are: ${listOf(declared)}`;
    throw invalidRequest(`${param}.${unknown}`, problem);
  }
  const missing = Object.keys(declared).find(
    (name) => name !== AGENT_NAME && !Object.hasOwn(values, name),
  );
  if (missing !== undefined)
    throw invalidRequest(`${param}.${missing}`, 'is required by the prompt');
}
