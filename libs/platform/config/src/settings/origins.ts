import type { Environment } from '../environment.js';

/** Web origins, spelled as a browser sends them. */
export function readOrigins(env: Environment, name: string): string[] {
  return env.list(name, 'origins such as https://app.example.com', (entry) =>
    /^[a-z][\w+.-]*:\/\/[^/*?#@\s]+\/?$/i.test(entry)
      ? entry.replace(/\/$/, '').toLowerCase()
      : undefined,
  );
}
