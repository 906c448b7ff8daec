import { Injectable } from '@nestjs/common';
import { Agent } from 'undici';
import { Config } from '#config';
import { valueAt } from '#json';
import { ModelCatalog } from '../catalog/model-catalog.across-workspaces.js';
import { type Price, priced } from '../catalog/price.js';
import { ModelError } from '../model-error.js';
import { OpenAiProvider } from '../openai/openai-provider.js';
import { usageOf } from '../openai/read-answer.js';
import { ModelRouter } from '../routing/model-router.js';
import { Budget } from '../usage/budget.js';
import type { UsageMeter } from '../usage/usage-meter.js';

/** The least that common servers take in one request. */
const BATCH = 32;

export interface EmbeddingRequest {
  readonly model: string;
  readonly input: readonly string[];
  readonly dimensions?: number;
}

interface Server {
  readonly provider: OpenAiProvider;
  readonly price?: Price;
  /** One of the workspace's own providers. */
  readonly isOwn: boolean;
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
export class Embeddings {
  private readonly configured?: { readonly model: string; readonly provider: OpenAiProvider };

  constructor(
    private readonly router: ModelRouter,
    private readonly catalog: ModelCatalog,
    private readonly budget: Budget,
    { retrieval: { embedding } }: Config,
  ) {
    this.configured = embedding && {
      model: embedding.model,
      provider: new OpenAiProvider(embedding, new Agent()),
    };
  }

  /**
   * A vector for each text, in order and all of one length; never retried here. It throws
   * `ModelError`, `ApiError` when the budget is spent, or the reason of `signal`.
   */
  async embed(
    { model, input, dimensions }: EmbeddingRequest,
    { signal, meter }: { signal: AbortSignal; meter: UsageMeter },
  ): Promise<number[][]> {
    const { provider, price, isOwn } = await this.serverOf(model);
    const vectors: number[][] = [];
    for (let at = 0; at < input.length; at += BATCH) {
      const batch = input.slice(at, at + BATCH);
      await this.budget.requireRoomForCall(isOwn || price ? undefined : model);
      const answer = await provider.call('embeddings', { model, input: batch, dimensions }, signal);
      const usage = priced(usageOf(answer), price);
      meter.add(model, usage);
      this.budget.count(usage);
      const given = vectorsIn(answer);
      vectors.push(...given.filter(isVector));
      if (
        given.length !== batch.length ||
        vectors.length !== at + batch.length ||
        vectors.some(({ length }) => length !== vectors[0]?.length)
      ) {
        const message =
          "The provider's answer does not hold one embedding for each text, all of one length.";
        throw new ModelError('provider_error', message, {
          transient: valueAt(answer, ['error']) !== undefined,
        });
      }
    }
    return vectors;
  }

  /** `EMBEDDING_MODEL` is always the operator's, so that no workspace's vectors come from two servers. */
  private async serverOf(model: string): Promise<Server> {
    if (model === this.configured?.model) {
      return {
        provider: this.configured.provider,
        price: await this.catalog.priceOf(model),
        isOwn: false,
      };
    }
    const [{ provider, price }] = await this.router.routesOf({ model });
    if (provider?.chat instanceof OpenAiProvider)
      return { provider: provider.chat, price, isOwn: provider.id !== null };
    const message = `No provider serves embeddings of ${model}. Add one at /api/providers.`;
    throw new ModelError('no_provider', message, { transient: false });
  }
}
