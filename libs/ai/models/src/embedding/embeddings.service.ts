import { Injectable } from '@nestjs/common';
import { Agent } from 'undici';
import { Config } from '#platform/config';
import { valueAt } from '#platform/json';
import { ModelCatalogService } from '../catalog/model-catalog.across-workspaces.js';
import { usageOf } from '../completions/read-answer.js';
import { ModelError } from '../model-error.js';
import { RemoteProvider } from '../remote-provider.js';
import { FailoverService, type MeteredCall, noProviderError } from '../routing/failover.service.js';
import type { ModelRoute, ProviderClient } from '../routing/model-route.js';
import { ModelRouter } from '../routing/model-router.service.js';

/** The smallest batch limit among common servers. */
const BATCH = 32;

export interface EmbeddingRequest {
  readonly model: string;
  /** Texts, or lists of tokens. */
  readonly input: readonly (string | readonly number[])[];
  readonly dimensions?: number;
}

function isVector(value: unknown): value is number[] {
  return (
    Array.isArray(value) && value.length > 0 && value.every((number) => Number.isFinite(number))
  );
}

/** Providers may answer in any order, and some leave the index out. */
function vectorsIn(answer: unknown): unknown[] {
  const data = valueAt(answer, ['data']);
  return (Array.isArray(data) ? (data as unknown[]) : [])
    .toSorted((a, b) => Number(valueAt(a, ['index'])) - Number(valueAt(b, ['index'])) || 0)
    .map((item) => valueAt(item, ['embedding']));
}

/** The one way to call an embedding model. */
@Injectable()
export class EmbeddingsService {
  private readonly configured?: { readonly model: string; readonly provider: ProviderClient };

  constructor(
    private readonly router: ModelRouter,
    private readonly catalog: ModelCatalogService,
    private readonly failover: FailoverService,
    { retrieval: { embedding } }: Config,
  ) {
    this.configured = embedding && {
      model: embedding.model,
      provider: {
        id: null,
        revision: 'embedding',
        models: new Map(),
        chat: new RemoteProvider(embedding, new Agent()),
      },
    };
  }

  /**
   * Returns a vector for each text, in order and all of one length. It never retries. It throws
   * `ModelError`, `ApiError` when the budget is spent, or the reason of `signal`.
   */
  async embed(
    { model, input, dimensions }: EmbeddingRequest,
    call: MeteredCall,
  ): Promise<number[][]> {
    const routes = await this.resolveRoutes(model);
    const vectors: number[][] = [];
    for (let at = 0; at < input.length; at += BATCH) {
      const batch = input.slice(at, at + BATCH);
      const { result: answer } = await this.failover.callWithFallbacks(routes, call, {
        operation: 'embeddings',
        run: (_model, { chat }, signal) => {
          if (!(chat instanceof RemoteProvider)) throw noProviderError(model);
          return chat.protocol.postJson('embeddings', { model, input: batch, dimensions }, signal);
        },
        usageOf,
      });
      const given = vectorsIn(answer);
      vectors.push(...given.filter(isVector));
      if (
        given.length !== batch.length ||
        vectors.length !== at + batch.length ||
        vectors.some(({ length }) => length !== vectors[0]?.length)
      ) {
        const message =
          "The provider's answer does not hold one embedding for each text, all of one length.";
        throw new ModelError('provider_error', message, { transient: false });
      }
    }
    return vectors;
  }

  /** `EMBEDDING_MODEL` is always the operator's, so that no workspace's vectors come from two servers. */
  private async resolveRoutes(model: string): Promise<ModelRoute[]> {
    if (model !== this.configured?.model) return this.router.resolveRoutes({ model });
    return [{ ...this.configured, price: await this.catalog.findPrice(model) }];
  }
}
