import { Injectable } from '@nestjs/common';
import { Metering, Reranker } from '#ai/models';
import { tagsIn } from '#knowledge/documents';
import { estimateTokens } from '#platform/text';
import { Candidates } from './candidates.js';
import { QueryEnhancer } from './enhancing/query-enhancer.js';
import { OptionalStages } from './optional-stages.js';
import { within } from './outside-call.js';
import { knapsack } from './ranking/knapsack.js';
import type { SearchQuery } from './search.dto.js';
import type { SearchResult, SearchView } from './search.view.js';
import { searchableTextOf } from './searchable.js';

const MIN_SIMILARITY = 0.5;
const RERANK_SECONDS = 10;
const MIN_RERANKED = 50;

function fitted(results: SearchResult[], maxTokens: number): SearchResult[] {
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
export class DocumentSearch {
  constructor(
    private readonly metering: Metering,
    private readonly enhancer: QueryEnhancer,
    private readonly candidates: Candidates,
    private readonly reranker: Reranker,
  ) {}

  /** In the workspace's own documents, or with `collection` in those of one collection alone. */
  search(request: SearchQuery, collection = ''): Promise<SearchView> {
    return this.metering.around({}, (meter) =>
      this.run(request, collection, new OptionalStages(meter)),
    );
  }

  private async run(
    request: SearchQuery,
    collection: string,
    stages: OptionalStages,
  ): Promise<SearchView> {
    const { query, limit, max_tokens, min_similarity: minSimilarity = MIN_SIMILARITY } = request;
    const scope = { collection, tags: tagsIn(request.tags) };
    const expansions = request.enhance ? await this.expansionsOf(query, stages) : [];
    const count = this.reranker.isOn ? Math.max(limit, MIN_RERANKED) : limit;
    const wanted = {
      texts: [query, ...expansions],
      scope,
      mode: request.mode,
      minSimilarity,
      count,
    };
    const { results: found, mode } = await this.candidates.find(wanted, stages);
    const reranked = await this.reranked(query, found, stages);
    const best = (reranked ?? found).slice(0, limit);
    const results = max_tokens === undefined ? best : fitted(best, max_tokens);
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

  private async expansionsOf(query: string, stages: OptionalStages): Promise<string[]> {
    const lists = await Promise.all([
      stages.attempt('enhance', () => this.enhancer.likelyAnswers(query, stages.meter)),
      stages.attempt('enhance', () => this.enhancer.simplerQuestions(query, stages.meter)),
    ]);
    return [...new Set(lists.flatMap((texts) => texts ?? []))].filter((text) => text !== query);
  }

  private async reranked(
    query: string,
    results: SearchResult[],
    stages: OptionalStages,
  ): Promise<SearchResult[] | undefined> {
    if (!this.reranker.isOn || results.length === 0) return undefined;
    const texts = results.map(searchableTextOf);
    const scores = await stages.attempt('rerank', () =>
      within(RERANK_SECONDS, (signal) =>
        this.reranker.scores(query, texts, { signal, meter: stages.meter }),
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
