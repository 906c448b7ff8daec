import { Injectable } from '@nestjs/common';
import { KeywordSearchService } from './keywords/keyword-search.service.js';
import type { OptionalSearchStages } from './optional-search-stages.js';
import { withModelTimeout } from './outside-call.js';
import { PassagesRepository } from './passages.repository.js';
import { fuseRankings } from './ranking/fusion.js';
import type { SearchHit, SearchScope } from './search-hit.js';
import type { SearchMode } from './search.dto.js';
import type { SearchResult } from './search.view.js';
import { DocumentEmbedder } from './vectors/document-embedder.service.js';
import { EmbeddingProcessor } from './vectors/embedding.processor.js';
import { type EmbeddedTexts, VectorStore } from './vectors/vector-store.js';

const EMBEDDING_SECONDS = 10;
const MAX_EMBEDDED_CHARACTERS = 6000;
/** How far down each ranking is read before they are fused. */
const DEPTH = 100;
const MAX_ROUNDS = 3;

export interface CandidateQuery {
  /** The query, and after it what `enhance` added. */
  readonly texts: readonly string[];
  readonly scope: SearchScope;
  readonly mode?: SearchMode;
  readonly minSimilarity: number;
  readonly count: number;
}

/** Finds passages by keyword and by vector, and fuses the rankings. */
@Injectable()
export class HybridSearchService {
  constructor(
    private readonly keywords: KeywordSearchService,
    private readonly embedder: DocumentEmbedder,
    private readonly vectors: EmbeddingProcessor,
    private readonly store: VectorStore,
    private readonly passages: PassagesRepository,
  ) {}

  async find(
    wanted: CandidateQuery,
    stages: OptionalSearchStages,
  ): Promise<{ results: SearchResult[]; mode: SearchMode }> {
    const {
      texts,
      scope,
      count,
      mode: asked = this.embedder.isEnabled ? 'hybrid' : 'keyword',
    } = wanted;
    const embedded =
      asked === 'keyword'
        ? undefined
        : await stages.tryStage('vectors', () => this.embedQueries(wanted, stages));
    for (let round = 1; ; round++) {
      const byVector =
        embedded && (await stages.tryStage('vectors', () => this.searchVectors(embedded, wanted)));
      const mode = byVector ? asked : 'keyword';
      const byKeyword =
        mode === 'semantic'
          ? []
          : await Promise.all(texts.map((text) => this.keywords.search(text, scope, DEPTH)));
      const hits = fuseRankings([...byKeyword, ...(byVector ?? [])]).slice(0, count);
      const results = await this.passages.findByHits(hits, scope);
      // Fewer results mean that a document was just deleted or replaced, so the search runs again.
      if (results.length === hits.length || round === MAX_ROUNDS) return { results, mode };
    }
  }

  private async embedQueries(
    { texts, scope }: CandidateQuery,
    stages: OptionalSearchStages,
  ): Promise<EmbeddedTexts> {
    const input = texts.map((text) => text.slice(0, MAX_EMBEDDED_CHARACTERS).toWellFormed());
    const embedded = await withModelTimeout(EMBEDDING_SECONDS, (signal) =>
      this.embedder.embed(input, 'query', { signal, meter: stages.meter }),
    );
    const behind = await this.vectors.enqueueOutdated(embedded.space, scope.collection);
    if (behind > 0) {
      stages.warn(
        'vectors',
        `Documents whose vectors are still being built are found only by keyword: ${behind}.`,
      );
    }
    return embedded;
  }

  private async searchVectors(
    { space, vectors }: EmbeddedTexts,
    { scope, minSimilarity, count }: CandidateQuery,
  ): Promise<SearchHit[][]> {
    const rankings: SearchHit[][] = [];
    for (const vector of vectors) {
      const hits = await this.store.findNearest(space, vector, scope, DEPTH, count);
      // Rounded, because single precision makes the last digits noise, and can put a cosine above
      // 1.
      const rounded = hits.map(({ key, score }) => ({ key, score: Math.round(score * 1e6) / 1e6 }));
      rankings.push(
        rounded
          .filter(({ score }) => score >= minSimilarity)
          .map((hit) => ({ ...hit, similarity: hit.score })),
      );
    }
    return rankings;
  }
}
