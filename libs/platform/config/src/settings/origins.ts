import type { EnvironmentReader } from '../environment-reader.js';

/** Web origins, spelled as a browser sends them. */
export function readOrigins(env: EnvironmentReader, name: string): string[] {
  return env.list(name, 'origins such as https://app.example.com', (entry) =>
    /^[a-z][\w+.-]*:\/\/[^/*?#@\s]+\/?$/i.test(entry)
      ? entry.replace(/\/$/, '').toLowerCase()
      : undefined,
  );
}
