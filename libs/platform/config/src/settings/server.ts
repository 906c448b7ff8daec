import { resolve } from 'node:path';
import type { EnvironmentReader } from '../environment-reader.js';
import { StartupError } from '../startup-error.js';
import type { DatabaseSettings } from './database.js';
import { readOrigins } from './origins.js';

const ROLES = ['all', 'api', 'worker'] as const;
const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;

export interface ServerSettings {
  readonly host: string;
  readonly port: number;
  readonly publicUrl?: string;
  /** The sites whose pages may call Galley. */
  readonly corsOrigins: readonly string[];
  readonly dataDir: string;
  /** An `api` process does no background work, and a `worker` serves only health and metrics. */
  readonly role: (typeof ROLES)[number];
  readonly logLevel: (typeof LOG_LEVELS)[number];
}

export function readServer(env: EnvironmentReader, database: DatabaseSettings): ServerSettings {
  const role = env.readOneOf('GALLEY_ROLE', ROLES) ?? 'all';
  if (role !== 'all' && database.url === undefined) {
    throw new StartupError(`The role ${role} needs DATABASE_URL: embedded mode is one process.`);
  }
  return {
    host: env.readText('HOST') ?? '127.0.0.1',
    port: env.readInteger('PORT', 0, 65_535) ?? 3000,
    publicUrl: env.readUrl('GALLEY_PUBLIC_URL'),
    corsOrigins: readOrigins(env, 'GALLEY_CORS_ORIGINS'),
    dataDir: resolve(env.readText('GALLEY_DATA_DIR') ?? '.galley'),
    role,
    logLevel: env.readOneOf('GALLEY_LOG_LEVEL', LOG_LEVELS) ?? 'info',
  };
}
