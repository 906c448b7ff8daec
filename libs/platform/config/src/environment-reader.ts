import { StartupError } from './startup-error.js';

/** Reads environment variables by type. An empty one counts as unset. */
export class EnvironmentReader {
  /** Every variable that was read, so that a test can compare the docs with the code. */
  readonly namesRead = new Set<string>();

  constructor(private readonly variables: NodeJS.ProcessEnv) {}

  readText(name: string): string | undefined {
    this.namesRead.add(name);
    return this.variables[name]?.trim() || undefined;
  }

  readInteger(name: string, min: number, max: number): number | undefined {
    return this.readAndParse(name, `a whole number from ${min} to ${max}`, (value) =>
      /^\d+$/.test(value) && Number(value) >= min && Number(value) <= max
        ? Number(value)
        : undefined,
    );
  }

  readOneOf<T extends string>(name: string, choices: readonly T[]): T | undefined {
    return this.readAndParse(name, `one of ${choices.join(', ')}`, (value) =>
      choices.find((choice) => choice === value.toLowerCase()),
    );
  }

  /** A URL with no trailing slash. A bad one is not echoed, because it may hold a password. */
  readUrl(name: string, schemes: readonly string[] = ['http', 'https']): string | undefined {
    const value = this.readText(name);
    if (value === undefined) return undefined;
    if (!URL.canParse(value) || !schemes.some((scheme) => value.startsWith(`${scheme}://`))) {
      throw new StartupError(
        `${name} must be a URL that starts with ${schemes.join(':// or ')}://`,
      );
    }
    return value.replace(/\/+$/, '');
  }

  readSecretKey(name: string): string | undefined {
    const value = this.readText(name);
    if (value !== undefined && value.length < 32) {
      throw new StartupError(
        `${name} must have at least 32 characters. Make one with: openssl rand -hex 32`,
      );
    }
    return value;
  }

  /** Comma-separated entries. `parse` returns undefined for an entry that is not as `expected`. */
  list<T>(name: string, expected: string, parse: (entry: string) => T | undefined): T[] {
    const entries = this.readText(name)?.split(',') ?? [];
    return entries
      .map((entry) => entry.trim())
      .filter(Boolean)
      .map((entry) => {
        const parsed = parse(entry);
        if (parsed !== undefined) return parsed;
        throw new StartupError(`${name} must list ${expected}, but has ${JSON.stringify(entry)}.`);
      });
  }

  /** `parse` returns undefined for a value that is not what `expected` describes. */
  readAndParse<T>(
    name: string,
    expected: string,
    parse: (value: string) => T | undefined,
  ): T | undefined {
    const value = this.readText(name);
    if (value === undefined) return undefined;
    const parsed = parse(value);
    if (parsed === undefined) {
      throw new StartupError(`${name} must be ${expected}, but it is ${JSON.stringify(value)}.`);
    }
    return parsed;
  }
}
