import type { EnvironmentReader } from '../environment-reader.js';
import { StartupError } from '../startup-error.js';
import type { ModelSettings } from './models.js';

export interface ModelEndpoint {
  readonly model: string;
  readonly baseUrl: string;
  readonly apiKey?: string;
}

export interface RetrievalSettings {
  /** Without it, search is by keyword alone. */
  readonly embedding?: ModelEndpoint & { readonly dimensions?: number };
  readonly rerank?: ModelEndpoint;
  /** With pgvector, a search among more chunks than this uses its index. */
  readonly exactScanLimit: number;
}

function readModelEndpoint(
  env: EnvironmentReader,
  prefix: string,
  usual: ModelSettings['provider'],
): ModelEndpoint | undefined {
  const model = env.readText(`${prefix}_MODEL`);
  const baseUrl = env.readUrl(`${prefix}_BASE_URL`) ?? usual?.baseUrl;
  const apiKey = env.readText(`${prefix}_API_KEY`) ?? usual?.apiKey;
  if (model === undefined) return undefined;
  const protocol = baseUrl === usual?.baseUrl ? usual?.protocol : undefined;
  if (baseUrl !== undefined) return { model, baseUrl, apiKey, ...(protocol && { protocol }) };
  throw new StartupError(
    `${prefix}_MODEL is set but ${prefix}_BASE_URL is not. Say where it is served.`,
  );
}

export function readRetrieval(
  env: EnvironmentReader,
  { provider }: ModelSettings,
): RetrievalSettings {
  const embedding = readModelEndpoint(env, 'EMBEDDING', provider);
  const dimensions = env.readInteger('EMBEDDING_DIMENSIONS', 1, 16_000);
  return {
    embedding: embedding && { ...embedding, dimensions },
    rerank: readModelEndpoint(env, 'RERANK', undefined),
    exactScanLimit: env.readInteger('GALLEY_EXACT_SCAN_LIMIT', 0, 1_000_000_000) ?? 10_000,
  };
}
