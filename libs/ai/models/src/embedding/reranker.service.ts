import { Injectable } from '@nestjs/common';
import { Agent } from 'undici';
import { Config } from '#platform/config';
import { valueAt } from '#platform/json';
import { ModelError } from '../model-error.js';
import { OpenAiProvider } from '../openai/openai-provider.js';
import { usageOf } from '../openai/read-answer.js';
import { BudgetService } from '../usage/budget.service.js';
import type { UsageMeter } from '../usage/usage-meter.js';

/** The operator's reranking model, through Cohere's protocol. */
@Injectable()
export class Reranker {
  private readonly served?: { readonly model: string; readonly provider: OpenAiProvider };

  constructor(
    private readonly budget: BudgetService,
    { retrieval: { rerank } }: Config,
  ) {
    // Cohere's protocol differs from OpenAI's only in its bodies, so the same client serves.
    this.served = rerank && {
      model: rerank.model,
      provider: new OpenAiProvider(rerank, new Agent()),
    };
  }

  get isEnabled(): boolean {
    return this.served !== undefined;
  }

  /** Returns each document's relevance to the query, in their order. It throws as `embed` does. */
  async scoreDocuments(
    query: string,
    documents: readonly string[],
    { signal, meter }: { signal: AbortSignal; meter: UsageMeter },
  ): Promise<number[]> {
    if (!this.served)
      throw new ModelError('no_provider', 'RERANK_MODEL is not set.', { transient: false });
    const { model, provider } = this.served;
    await this.budget.requireBudgetForCall();
    const answer = await provider.postJson('rerank', { model, query, documents }, signal);
    meter.addUsage(model, usageOf(answer));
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
