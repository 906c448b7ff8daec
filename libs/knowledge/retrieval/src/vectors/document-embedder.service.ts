import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { EmbeddingsService, MeteringService, ModelError, type UsageMeter } from '#ai/models';
import { Config } from '#platform/config';
import { Database, sql } from '#platform/database';
import { LocalModelsService } from '../local-models/local-models.service.js';
import { withModelTimeout } from '../outside-call.js';
import { searchableTextOf } from '../searchable.js';
import { dimensionsChanged, embedAroundRefusals, isRefusal } from './refused-texts.js';
import { CHUNK_DIGEST, ReusableVectors } from './reusable-vectors.js';
import { type EmbeddedTexts, unitVectorOf, type VectorSpace, VectorStore } from './vector-store.js';

const CALL_SECONDS = 60;
/**
 * The waits between attempts at a batch. If the provider asks for much longer, the job retries
 * later.
 */
const RETRY_MILLISECONDS = [250, 1000, 2000];
const MAX_WAIT_MILLISECONDS = 10_000;

interface PartRow {
  readonly id: number;
  readonly collection: string;
  readonly chunk_count: number;
  readonly vector_space: string | null;
}

/** Makes vectors with the operator's embedding model, and stores those of documents. */
@Injectable()
export class DocumentEmbedder {
  /** A model's number of dimensions shows only in its answers. */
  private lastSpace?: VectorSpace;

  constructor(
    private readonly database: Database,
    private readonly embeddings: EmbeddingsService,
    private readonly local: LocalModelsService,
    private readonly metering: MeteringService,
    private readonly store: VectorStore,
    private readonly config: Config,
  ) {}

  get isEnabled(): boolean {
    return this.config.retrieval.embeddingModel !== undefined;
  }

  async embed(
    input: readonly string[],
    purpose: 'query' | 'passage',
    call: { signal: AbortSignal; meter: UsageMeter },
  ): Promise<EmbeddedTexts> {
    const { embeddingModel: model, embedding } = this.config.retrieval;
    if (!model)
      throw new ModelError('no_provider', 'The operator has set no EMBEDDING_MODEL.', {
        transient: false,
      });
    const numbers = embedding
      ? await this.embeddings.embed({ model, input, dimensions: embedding.dimensions }, call)
      : await this.local.embed(input, purpose, call.signal);
    const vectors = numbers.map(unitVectorOf);
    this.lastSpace = { model, dimensions: vectors[0]?.length ?? 0 };
    return { space: this.lastSpace, vectors };
  }

  /** Gives vectors to those of a document's drafts, or live parts, that lack them. */
  async embedParts(
    documentId: number,
    which: 'drafts' | 'live',
    signal: AbortSignal,
    onProgress?: (share: number) => Promise<void>,
  ): Promise<VectorSpace | undefined> {
    const parts = await this.database.query(sql<PartRow>`
      SELECT id, collection, chunk_count, vector_space
      FROM document_parts WHERE document_id = ${documentId} AND live = ${which === 'live'}
      ORDER BY first_chunk`);
    const reusable =
      which === 'drafts'
        ? await ReusableVectors.find(this.database, this.store, documentId, (space) =>
            this.isCurrent(space),
          )
        : undefined;
    let common: VectorSpace | undefined;
    for (const [index, part] of parts.entries()) {
      const known = this.lastSpace;
      const space =
        known && part.vector_space === this.store.formatSpaceLabel(known)
          ? known
          : await this.embedPart(part, reusable, signal);
      if (space && common && space.dimensions !== common.dimensions) throw dimensionsChanged();
      common = space ?? common;
      if (index < parts.length - 1) await onProgress?.((index + 1) / parts.length);
    }
    return common;
  }

  private isCurrent({ model, dimensions }: VectorSpace): boolean {
    const { embeddingModel, embedding } = this.config.retrieval;
    return (
      model === embeddingModel &&
      dimensions === (this.lastSpace?.dimensions ?? embedding?.dimensions ?? dimensions)
    );
  }

  private async embedPart(
    part: PartRow,
    reusable: ReusableVectors | undefined,
    signal: AbortSignal,
  ): Promise<VectorSpace | undefined> {
    const chunks = await this.database.query(sql<{
      headers: Record<string, string>;
      content: string;
      digest: string;
    }>`
      SELECT headers, content, ${CHUNK_DIGEST} AS digest FROM document_chunks WHERE part_id = ${part.id} ORDER BY position`);
    if (chunks.length === 0) return undefined;
    const known = (await reusable?.read(chunks.map(({ digest }) => digest))) ?? [];
    const lacking = chunks.filter((_, at) => !known[at]).map(searchableTextOf);
    const {
      space,
      vectors: fresh,
      refused,
    } = reusable && lacking.length === 0
      ? { space: reusable.space, vectors: [], refused: 0 }
      : await embedAroundRefusals(lacking, (texts) => this.embedWithRetries(texts, signal));
    if (known.some((vector) => vector && vector.length !== space.dimensions))
      throw dimensionsChanged();
    const vectors = chunks.flatMap((_, at) => known[at] ?? fresh.shift() ?? []);
    const label = this.store.formatSpaceLabel(space);
    const old =
      part.vector_space === label ? undefined : this.store.parseSpaceLabel(part.vector_space);
    await this.store.put(space, { ...part, vectors });
    if (old) await this.store.remove(old, part.id, part.chunk_count);
    const [kept] = await this.database.write(sql`
      UPDATE document_parts SET vector_space = ${label}, refused_chunks = ${refused}
      WHERE id = ${part.id} AND document_id IS NOT NULL RETURNING 1`);
    // The part was retired meanwhile, and its clean-up job does not know of these vectors.
    if (!kept) await this.store.remove(space, part.id, part.chunk_count);
    return space;
  }

  private async embedWithRetries(texts: string[], outer: AbortSignal): Promise<EmbeddedTexts> {
    for (let tries = 0; ; tries++) {
      try {
        return await this.metering.runAndRecordUsage({}, (meter) =>
          withModelTimeout(
            CALL_SECONDS,
            (signal) => this.embed(texts, 'passage', { signal, meter }),
            outer,
          ),
        );
      } catch (error) {
        const usual = RETRY_MILLISECONDS[tries];
        if (
          !(error instanceof ModelError) ||
          !error.transient ||
          isRefusal(error) ||
          error.code === 'timeout' ||
          !usual
        )
          throw error;
        const wait = error.retryAfterMs ?? usual * (0.5 + Math.random() / 2);
        if (wait > MAX_WAIT_MILLISECONDS) throw error;
        await sleep(wait, undefined, { signal: outer });
      }
    }
  }
}
