import type { EnvironmentReader } from '../environment-reader.js';

/** What one call of a tenant's code may take. */
export interface CodeSettings {
  readonly seconds: number;
  readonly megabytes: number;
}

export function readCode(env: EnvironmentReader): CodeSettings {
  return {
    seconds: env.readInteger('GALLEY_CODE_SECONDS', 1, 300) ?? 5,
    megabytes: env.readInteger('GALLEY_CODE_MEGABYTES', 16, 1024) ?? 64,
  };
}
