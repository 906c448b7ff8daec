import { resolve } from 'node:path';
import type { Environment } from '../environment.js';
import { readOrigins } from './origins.js';

const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;

export interface ServerSettings {
  readonly host: string;
  readonly port: number;
  readonly publicUrl?: string;
  /** The sites whose pages may call Galley. */
  readonly corsOrigins: readonly string[];
  readonly dataDir: string;
  /** Unset in embedded mode. */
  readonly databaseUrl?: string;
  readonly logLevel: (typeof LOG_LEVELS)[number];
}

export function readServer(env: Environment): ServerSettings {
  return {
    host: env.text('HOST') ?? '127.0.0.1',
    port: env.integer('PORT', 0, 65_535) ?? 3000,
    publicUrl: env.url('GALLEY_PUBLIC_URL'),
    corsOrigins: readOrigins(env, 'GALLEY_CORS_ORIGINS'),
    dataDir: resolve(env.text('GALLEY_DATA_DIR') ?? '.galley'),
    databaseUrl: env.url('DATABASE_URL', ['postgres', 'postgresql']),
    logLevel: env.oneOf('GALLEY_LOG_LEVEL', LOG_LEVELS) ?? 'info',
  };
}
