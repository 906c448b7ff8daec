import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

/** Some variables are valid only beside this one. */
export const BASE_VARIABLES = { DATABASE_URL: 'postgres://127.0.0.1/galley' };

/**
 * Runs in the release, whose libraries may not be in layers yet. The refusal of a nonsense value
 * names the variable's bounds or its choices.
 */
const PROBE = `
  const { Config } = await import('#platform/config').catch(() => import('#config'));
  const valuesOf = (name) => {
    try {
      new Config({ ...${JSON.stringify(BASE_VARIABLES)}, [name]: '?' });
    } catch ({ message }) {
      const bounds = /from (\\d+) to (\\d+)/.exec(message)?.slice(1);
      return bounds ?? /one of (.*), but/.exec(message)?.[1].split(', ') ?? [];
    }
    return [];
  };
  const accepts = (name) => (value) => {
    try {
      return new Config({ ...${JSON.stringify(BASE_VARIABLES)}, [name]: value });
    } catch {
      return false;
    }
  };
  const names = [...new Config({}).variableNames].sort();
  const entries = names.map((name) => [name, valuesOf(name).filter(accepts(name))]);
  console.log(JSON.stringify(Object.fromEntries(entries)));`;

const outputOf = (cwd, ...args) => execFileSync(process.execPath, args, { cwd, encoding: 'utf8' });

/** Each variable that the built checkout reads, with its bounds or its choices if it has any. */
export function variablesOf(checkout) {
  return JSON.parse(outputOf(checkout, '--input-type=module', '-e', PROBE));
}

/** The words of each command's usage, such as `start --role worker`, and each global option. */
export function commandsOf(checkout) {
  const help = outputOf(checkout, join('bin', 'galley.js'), '--help');
  return [...help.matchAll(/^ {2}(\S.*?)(?: {2}|$)/gm)].flatMap(([, usage]) => {
    const [first, ...rest] = usage.match(/[<\w-]+>?/g);
    if (first.startsWith('-')) return [first, ...rest];
    return [first, ...rest.map((word) => `${first} ${word}`)];
  });
}
