import { Injectable } from '@nestjs/common';
import { Agent } from 'undici';
import { Config } from '#platform/config';
import { valueAt } from '#platform/json';
import { ModelCatalogService } from '../catalog/model-catalog.across-workspaces.js';
import { ModelError } from '../model-error.js';
import { RemoteProvider } from '../remote-provider.js';
import { FailoverService, type MeteredCall } from '../routing/failover.service.js';
import { estimateJsonTokens, estimateUsage } from '../usage/estimate.js';
import type { TokenUsage } from '../usage/token-usage.js';

/** Most rerankers report only a total, and Cohere reports no tokens at all. */
function usageOf(answer: unknown, texts: readonly string[]): TokenUsage {
  const total = Number(valueAt(answer, ['usage', 'total_tokens']));
  const isCounted = Number.isInteger(total) && total > 0 && total < 2 ** 31;
  return estimateUsage(isCounted ? total : estimateJsonTokens(texts), 0);
}

/** The operator's reranking model, through Cohere's protocol. */
@Injectable()
export class Reranker {
  private readonly served?: { readonly model: string; readonly provider: RemoteProvider };

  constructor(
    private readonly failover: FailoverService,
    private readonly catalog: ModelCatalogService,
    { retrieval: { rerank } }: Config,
  ) {
    // Cohere's protocol differs from OpenAI's only in its bodies, so the same client serves.
    this.served = rerank && {
      model: rerank.model,
      provider: new RemoteProvider(rerank, new Agent()),
    };
  }

  get isEnabled(): boolean {
    return this.served !== undefined;
  }

  /** Returns each document's relevance to the query, in their order. It throws as `embed` does. */
  async scoreDocuments(
    query: string,
    documents: readonly string[],
    call: MeteredCall,
  ): Promise<number[]> {
    if (!this.served)
      throw new ModelError('no_provider', 'RERANK_MODEL is not set.', { transient: false });
    const { model, provider } = this.served;
    const route = {
      model,
      provider: { id: null, revision: 'rerank', models: new Map(), chat: provider },
      price: await this.catalog.findPrice(model),
    };
    const { result: answer } = await this.failover.callWithFallbacks([route], call, {
      operation: 'rerank',
      run: (_model, _client, signal) =>
        provider.protocol.postJson('rerank', { model, query, documents }, signal),
      usageOf: (answer) => usageOf(answer, [query, ...documents]),
    });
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
