import { randomUUID } from 'node:crypto';
import { Agent } from 'undici';
import { type Endpoint, ModelError, RemoteProvider } from '#ai/models';
import { S3VectorsClient } from '#knowledge/retrieval';
import type { BucketSettings, Config } from '#platform/config';
import { runAsSystem } from '#platform/context';
import type { Logger } from '#platform/observability';
import { FileStore } from '#platform/storage';
import { type Check, CheckWarning } from './check.js';

const ADVICE_FOR_STATUS: Record<number, string> = {
  400: 'Check %_MODEL.',
  401: 'Check %_API_KEY.',
  403: 'Check %_API_KEY.',
  404: 'Check %_MODEL, and that %_BASE_URL ends in its version, such as /v1.',
};

function adviceFor(prefix: string, host: string, status: number): string {
  const advice = ADVICE_FOR_STATUS[status === 200 ? 404 : status] ?? 'Ask the provider.';
  return `${host} answered ${status}. ${advice.replaceAll('%', prefix)}`;
}

async function checkRedis(url: string): Promise<string> {
  const { Redis } = await import('ioredis');
  let cause: Error | undefined;
  const redis = new Redis(url, { retryStrategy: () => null });
  try {
    const info = await redis.on('error', (error: Error) => (cause ??= error)).info('server');
    return `Redis ${/redis_version:(\S+)/.exec(info)?.[1] ?? ''}.`;
  } catch (error) {
    const { message } = cause ?? (error as Error);
    throw new Error(`Redis at ${new URL(url).host}: ${message} Check REDIS_URL.`, { cause: error });
  } finally {
    redis.disconnect();
  }
}

/** In a workspace that does not exist, so that no tenant's files are touched. */
function checkStorage(config: Config, logger: Logger): Promise<string> {
  const { files: bucket, folder = config.server.dataDir } = config.storage;
  const files = new FileStore(config, logger);
  return runAsSystem(randomUUID(), 'doctor', async () => {
    try {
      await files.write('probe', Buffer.from('probe'));
      await files.read('probe');
      await files.removeAll();
    } catch (cause) {
      const advice = bucket
        ? 'Check S3_DOCUMENTS_BUCKET, S3_ENDPOINT and the AWS keys.'
        : 'Make that folder writable, or set DOCUMENT_STORAGE_DIR.';
      throw new Error(`${(cause as Error).message} ${advice}`, { cause });
    }
    return `Files can be kept in ${bucket ? `the bucket ${bucket.name}` : folder}.`;
  });
}

/** Makes each kind of call that Galley makes, since each needs its own permission. */
function checkVectorBucket(bucket: BucketSettings, logger: Logger): Promise<string> {
  const vectors = new S3VectorsClient(bucket, logger);
  const vector = Float32Array.of(1, 0);
  return runAsSystem(randomUUID(), 'doctor', async () => {
    try {
      try {
        await vectors.put('probe', { collection: '', id: 1, vectors: [vector] });
        await vectors.query('probe', vector, '');
        await vectors.read('probe', vector.length, [{ id: 1, chunk_count: 1 }]);
        await vectors.remove('probe', 1, 1);
      } finally {
        await vectors.removeAll();
      }
    } catch (cause) {
      const advice = 'Check S3_VECTORS_BUCKET, S3_VECTORS_ENDPOINT and the AWS keys.';
      throw new Error(`${(cause as Error).message} ${advice}`, { cause });
    }
    return `Vectors can be kept in the bucket ${bucket.name}.`;
  });
}

/** The provider's own words are left out, because they may repeat the key. */
async function checkProvider(
  prefix: string,
  endpoint: Endpoint,
  route: string,
  body: { model: string; [field: string]: unknown },
): Promise<string> {
  const { host } = new URL(endpoint.baseUrl);
  const dispatcher = new Agent();
  const { protocol } = new RemoteProvider(endpoint, dispatcher);
  const { signal } = new AbortController();
  try {
    const answer = await (route === 'chat/completions'
      ? protocol.complete(body, signal)
      : protocol.postJson(route, body, signal));
    if (answer !== undefined) return `${body.model} answers at ${host}.`;
  } catch (cause) {
    if (!(cause instanceof ModelError)) throw cause;
    if (cause.code === 'provider_unreachable') {
      throw new Error(`Cannot reach ${host}. Check ${prefix}_BASE_URL.`, { cause });
    }
    if (cause.code === 'unsupported')
      throw new Error(`Set ${prefix}_BASE_URL: the model's provider has no ${route}.`, { cause });
    if (cause.status) throw new Error(adviceFor(prefix, host, cause.status), { cause });
  } finally {
    await dispatcher.destroy();
  }
  throw new Error(adviceFor(prefix, host, 200));
}

export function outsideChecks(config: Config, logger: Logger): Record<string, Check> {
  const { redisUrl } = config.engine;
  const { provider, defaultModel: model } = config.models;
  const { embedding, rerank } = config.retrieval;
  const { vectors } = config.storage;
  return {
    Queue: () => (redisUrl ? checkRedis(redisUrl) : 'In Postgres, because REDIS_URL is not set.'),
    Storage: () => checkStorage(config, logger),
    ...(vectors && { Vectors: () => checkVectorBucket(vectors, logger) }),
    Model() {
      if (!provider || !model)
        throw new CheckWarning('offline, which only quotes. Set LLM_BASE_URL and LLM_MODEL.');
      const messages = [{ role: 'user', content: 'Answer with one word: OK' }];
      return checkProvider('LLM', provider, 'chat/completions', { model, messages });
    },
    ...(embedding && {
      Embeddings: () =>
        checkProvider('EMBEDDING', embedding, 'embeddings', {
          model: embedding.model,
          input: ['OK'],
          dimensions: embedding.dimensions,
        }),
    }),
    ...(rerank && {
      Reranker: () =>
        checkProvider('RERANK', rerank, 'rerank', {
          model: rerank.model,
          query: 'OK',
          documents: ['OK'],
        }),
    }),
  };
}
