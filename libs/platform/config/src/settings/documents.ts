import type { EnvironmentReader } from '../environment-reader.js';

export interface DocumentSettings {
  /** Files that one process reads at a time. */
  readonly concurrency: number;
  /** The time that reading one file may take. */
  readonly seconds: number;
  readonly megabytes: number;
}

export function readDocuments(env: EnvironmentReader): DocumentSettings {
  return {
    concurrency: env.readInteger('GALLEY_DOCUMENT_CONCURRENCY', 1, 64) ?? 3,
    seconds: env.readInteger('GALLEY_DOCUMENT_SECONDS', 1, 3600) ?? 300,
    megabytes: env.readInteger('GALLEY_DOCUMENT_MEGABYTES', 128, 16_384) ?? 700,
  };
}
