import { Injectable } from '@nestjs/common';
import { MeteringService, Reranker } from '#ai/models';
import { type DocumentFilter, parseFilter, parseTags } from '#knowledge/documents';
import { estimateTokens } from '#platform/text';
import { QueryEnhancer } from './enhancing/query-enhancer.service.js';
import { HybridSearchService } from './hybrid-search.service.js';
import { LocalModelsService } from './local-models/local-models.service.js';
import { OptionalSearchStages } from './optional-search-stages.js';
import { withModelTimeout } from './outside-call.js';
import { knapsack } from './ranking/knapsack.js';
import type { SearchScope } from './search-hit.js';
import type { SearchQuery } from './search.dto.js';
import type { SearchResponseView, SearchResult } from './search.view.js';
import { searchableTextOf } from './searchable.js';

/** Small models give related texts lower cosines. */
const MIN_SIMILARITY = { served: 0.5, local: 0.25 };
const RERANK_SECONDS = 10;
const MIN_RERANKED = 50;

function fitToTokenLimit(results: SearchResult[], maxTokens: number): SearchResult[] {
  // Cosines, and some rerankers' scores, can be negative. A result is still worth more than none.
  const floor = Math.min(0, ...results.map(({ score }) => score)) - 1e-9;
  const items = results.map((result) => ({
    result,
    weight: estimateTokens(result.content),
    value: result.score - floor,
  }));
  return knapsack(items, maxTokens).map(({ result }) => result);
}

@Injectable()
export class DocumentSearchService {
  constructor(
    private readonly metering: MeteringService,
    private readonly enhancer: QueryEnhancer,
    private readonly candidates: HybridSearchService,
    private readonly reranker: Reranker,
    private readonly local: LocalModelsService,
  ) {}

  private get reranks(): boolean {
    return this.reranker.isEnabled || this.local.has('rerank');
  }

  /**
   * In the workspace's own documents, or with `collection` in those of one collection alone.
   * `filters` hold besides the request's own.
   */
  async search(
    request: SearchQuery,
    collection = '',
    filters: readonly DocumentFilter[] = [],
  ): Promise<SearchResponseView> {
    const scope = {
      collection,
      tags: parseTags(request.tags),
      filters: [...filters, parseFilter(request.filter)],
    };
    return this.metering.runAndRecordUsage({}, (meter) =>
      this.runStages(request, scope, new OptionalSearchStages(meter)),
    );
  }

  private async runStages(
    request: SearchQuery,
    scope: SearchScope,
    stages: OptionalSearchStages,
  ): Promise<SearchResponseView> {
    const { query, limit, max_tokens } = request;
    const minSimilarity =
      request.min_similarity ?? MIN_SIMILARITY[this.local.has('embedding') ? 'local' : 'served'];
    const expansions = request.enhance ? await this.expandQuery(query, stages) : [];
    const count = this.reranks ? Math.max(limit, MIN_RERANKED) : limit;
    const wanted = {
      texts: [query, ...expansions],
      scope,
      mode: request.mode,
      minSimilarity,
      count,
    };
    const { results: found, mode } = await this.candidates.find(wanted, stages);
    const reranked = await this.rerank(query, found, stages);
    const best = (reranked ?? found).slice(0, limit);
    const results = max_tokens === undefined ? best : fitToTokenLimit(best, max_tokens);
    const total_tokens = results.reduce((sum, { content }) => sum + estimateTokens(content), 0);
    return {
      results,
      mode,
      expansions,
      reranked: reranked !== undefined,
      total_tokens,
      warnings: stages.warnings,
    };
  }

  private async expandQuery(query: string, stages: OptionalSearchStages): Promise<string[]> {
    const lists = await Promise.all([
      stages.tryStage('enhance', () => this.enhancer.writeHypotheticalAnswers(query, stages.meter)),
      stages.tryStage('enhance', () => this.enhancer.decomposeQuery(query, stages.meter)),
    ]);
    return [...new Set(lists.flatMap((texts) => texts ?? []))].filter((text) => text !== query);
  }

  private async rerank(
    query: string,
    results: SearchResult[],
    stages: OptionalSearchStages,
  ): Promise<SearchResult[] | undefined> {
    if (!this.reranks || results.length === 0) return undefined;
    const texts = results.map(searchableTextOf);
    const scores = await stages.tryStage('rerank', () =>
      withModelTimeout(RERANK_SECONDS, (signal) =>
        this.local.has('rerank')
          ? this.local.score(query, texts, signal)
          : this.reranker.scoreDocuments(query, texts, { signal, meter: stages.meter }),
      ),
    );
    return (
      scores &&
      results
        .map((result, index) => ({ ...result, score: scores[index] ?? 0 }))
        .sort((a, b) => b.score - a.score)
    );
  }
}
