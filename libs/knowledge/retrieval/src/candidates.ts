import { Injectable } from '@nestjs/common';
import type { Hit, Scope } from './hit.js';
import { KeywordIndex } from './keywords/keyword-index.js';
import type { OptionalStages } from './optional-stages.js';
import { within } from './outside-call.js';
import { Passages } from './passages.js';
import { fused } from './ranking/fusion.js';
import type { Mode } from './search.dto.js';
import type { SearchResult } from './search.view.js';
import { DocumentEmbedder } from './vectors/document-embedder.js';
import { VectorIndex } from './vectors/vector-index.js';
import { type Embedded, VectorStore } from './vectors/vector-store.js';

const EMBEDDING_SECONDS = 10;
const MAX_EMBEDDED_CHARACTERS = 6000;
/** How far down each ranking is read before they are fused. */
const DEPTH = 100;
const MAX_ROUNDS = 3;

export interface Wanted {
  /** The query, and after it what `enhance` added. */
  readonly texts: readonly string[];
  readonly scope: Scope;
  readonly mode?: Mode;
  readonly minSimilarity: number;
  readonly count: number;
}

/** Finds passages by keyword and by vector, and fuses the rankings. */
@Injectable()
export class Candidates {
  constructor(
    private readonly keywords: KeywordIndex,
    private readonly embedder: DocumentEmbedder,
    private readonly vectors: VectorIndex,
    private readonly store: VectorStore,
    private readonly passages: Passages,
  ) {}

  async find(
    wanted: Wanted,
    stages: OptionalStages,
  ): Promise<{ results: SearchResult[]; mode: Mode }> {
    const { texts, scope, count, mode: asked = this.embedder.isOn ? 'hybrid' : 'keyword' } = wanted;
    const embedded =
      asked === 'keyword'
        ? undefined
        : await stages.attempt('vectors', () => this.embed(wanted, stages));
    for (let round = 1; ; round++) {
      const byVector =
        embedded && (await stages.attempt('vectors', () => this.nearest(embedded, wanted)));
      const mode = byVector ? asked : 'keyword';
      const byKeyword =
        mode === 'semantic'
          ? []
          : await Promise.all(texts.map((text) => this.keywords.search(text, scope, DEPTH)));
      const hits = fused([...byKeyword, ...(byVector ?? [])]).slice(0, count);
      const results = await this.passages.of(hits);
      // Fewer means that a document was deleted or replaced just now, and others take its place.
      if (results.length === hits.length || round === MAX_ROUNDS) return { results, mode };
    }
  }

  private async embed({ texts, scope }: Wanted, stages: OptionalStages): Promise<Embedded> {
    const input = texts.map((text) => text.slice(0, MAX_EMBEDDED_CHARACTERS).toWellFormed());
    const embedded = await within(EMBEDDING_SECONDS, (signal) =>
      this.embedder.embed(input, { signal, meter: stages.meter }),
    );
    const behind = await this.vectors.catchUp(embedded.space, scope.collection);
    if (behind > 0) {
      stages.warn(
        'vectors',
        `Documents whose vectors are still being built are found only by keyword: ${behind}.`,
      );
    }
    return embedded;
  }

  private async nearest(
    { space, vectors }: Embedded,
    { scope, minSimilarity }: Wanted,
  ): Promise<Hit[][]> {
    const rankings: Hit[][] = [];
    for (const vector of vectors) {
      const hits = await this.store.nearest(space, vector, scope, DEPTH);
      // Single precision leaves the last digits to chance, and can put a cosine above 1.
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
