import { Injectable } from '@nestjs/common';
import { Agent } from 'undici';
import { Config } from '#platform/config';
import { valueAt } from '#platform/json';
import { ModelError } from '../model-error.js';
import { OpenAiProvider } from '../openai/openai-provider.js';
import { usageOf } from '../openai/read-answer.js';
import { Budget } from '../usage/budget.js';
import type { UsageMeter } from '../usage/usage-meter.js';

/** The operator's reranking model, through Cohere's protocol. */
@Injectable()
export class Reranker {
  private readonly served?: { readonly model: string; readonly provider: OpenAiProvider };

  constructor(
    private readonly budget: Budget,
    { retrieval: { rerank } }: Config,
  ) {
    // The two protocols differ only in their bodies.
    this.served = rerank && {
      model: rerank.model,
      provider: new OpenAiProvider(rerank, new Agent()),
    };
  }

  get isOn(): boolean {
    return this.served !== undefined;
  }

  /** How relevant each document is to the query, in their order. It throws as `Embeddings` does. */
  async scores(
    query: string,
    documents: readonly string[],
    { signal, meter }: { signal: AbortSignal; meter: UsageMeter },
  ): Promise<number[]> {
    if (!this.served)
      throw new ModelError('no_provider', 'RERANK_MODEL is not set.', { transient: false });
    const { model, provider } = this.served;
    await this.budget.requireRoomForCall();
    const answer = await provider.call('rerank', { model, query, documents }, signal);
    meter.add(model, usageOf(answer));
    const results = valueAt(answer, ['results']);
    const scores = new Map(
      (Array.isArray(results) ? results : []).map((result) => [
        valueAt(result, ['index']),
        valueAt(result, ['relevance_score']),
      ]),
    );
    return documents.map((_, index) => {
      const score = scores.get(index);
      if (typeof score === 'number') return score;
      throw new ModelError(
        'provider_error',
        "The provider's answer does not score every passage.",
        { transient: false },
      );
    });
  }
}
