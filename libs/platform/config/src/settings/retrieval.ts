import { resolve } from 'node:path';
import type { EnvironmentReader } from '../environment-reader.js';
import { StartupError } from '../startup-error.js';
import type { ModelSettings } from './models.js';

export interface ModelEndpoint {
  readonly model: string;
  readonly baseUrl: string;
  readonly apiKey?: string;
}

const LOCAL = 'local:';

/** Models that run on this machine. Each is a hub id or a folder. */
export interface LocalModelSettings {
  readonly embedding?: string;
  readonly rerank?: string;
  /** Where downloads and the runtime are kept, if not in the data directory. */
  readonly folder?: string;
  readonly hubUrl: string;
  readonly hubToken?: string;
}

export interface RetrievalSettings {
  /** `EMBEDDING_MODEL`, wherever it runs. Without it, search is by keyword alone. */
  readonly embeddingModel?: string;
  readonly local: LocalModelSettings;
  /** Set for a model that a provider serves. */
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
  if (model === undefined || model.startsWith(LOCAL)) return undefined;
  const protocol = baseUrl === usual?.baseUrl ? usual?.protocol : undefined;
  if (baseUrl !== undefined) return { model, baseUrl, apiKey, ...(protocol && { protocol }) };
  throw new StartupError(
    `${prefix}_MODEL is set but ${prefix}_BASE_URL is not. Say where it is served.`,
  );
}

function readLocalModel(env: EnvironmentReader, name: string): string | undefined {
  const model = env.readText(name);
  if (model === LOCAL)
    throw new StartupError(`${name} must have a hub id or a folder after ${LOCAL}`);
  return model?.startsWith(LOCAL) ? model.slice(LOCAL.length) : undefined;
}

function readLocalModels(env: EnvironmentReader): LocalModelSettings {
  const folder = env.readText('GALLEY_MODEL_DIR');
  return {
    embedding: readLocalModel(env, 'EMBEDDING_MODEL'),
    rerank: readLocalModel(env, 'RERANK_MODEL'),
    folder: folder && resolve(folder),
    hubUrl: env.readUrl('HF_ENDPOINT') ?? 'https://huggingface.co',
    hubToken: env.readText('HF_TOKEN'),
  };
}

export function readRetrieval(
  env: EnvironmentReader,
  { provider }: ModelSettings,
): RetrievalSettings {
  const embedding = readModelEndpoint(env, 'EMBEDDING', provider);
  const dimensions = env.readInteger('EMBEDDING_DIMENSIONS', 1, 16_000);
  const local = readLocalModels(env);
  if (local.embedding && dimensions)
    throw new StartupError('EMBEDDING_DIMENSIONS cannot be used with a local model. Unset it.');
  return {
    embeddingModel: env.readText('EMBEDDING_MODEL'),
    local,
    embedding: embedding && { ...embedding, dimensions },
    rerank: readModelEndpoint(env, 'RERANK', undefined),
    exactScanLimit: env.readInteger('GALLEY_EXACT_SCAN_LIMIT', 0, 1_000_000_000) ?? 10_000,
  };
}
