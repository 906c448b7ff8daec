import type { EnvironmentReader } from '../environment-reader.js';
import { StartupError } from '../startup-error.js';

export interface DatabaseSettings {
  /** Unset in embedded mode. */
  readonly url?: string;
  /** The same database, where `url` leads through a pooler. */
  readonly directUrl?: string;
  readonly poolSize: number;
}

/** The driver checks the certificate for `require` too, but warns of that at every start. */
function readUrl(env: EnvironmentReader, name: string): string | undefined {
  const url = env.readUrl(name, ['postgres', 'postgresql']);
  if (url?.includes('uselibpqcompat=true')) return url;
  return url?.replace(/(?<=[?&]sslmode=)(require|prefer|verify-ca)\b/, 'verify-full');
}

export function readDatabase(env: EnvironmentReader): DatabaseSettings {
  const url = readUrl(env, 'DATABASE_URL');
  const directUrl = readUrl(env, 'DATABASE_DIRECT_URL');
  if (directUrl && !url) {
    throw new StartupError('DATABASE_DIRECT_URL is set but DATABASE_URL is not. Set that too.');
  }
  return { url, directUrl, poolSize: env.readInteger('DATABASE_POOL_SIZE', 4, 1000) ?? 10 };
}
