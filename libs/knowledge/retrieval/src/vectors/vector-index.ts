import { Injectable } from '@nestjs/common';
import type { ModelError } from '#ai/models';
import { type PartIndex, PartIndexRegistry, type RetiredPart } from '#knowledge/documents';
import { Database, sql, type Statement } from '#platform/database';
import {
  hasMovedOn,
  type JobQueue,
  type JobRow,
  Jobs,
  type Lease,
  required,
} from '#platform/queue';
import { cleanText } from '#platform/text';
import { isOutsideFailure } from '../outside-call.js';
import { DocumentEmbedder } from './document-embedder.js';
import { type Space, VectorStore } from './vector-store.js';

const FIRST_WAIT_MILLISECONDS = 2000;
const MAX_WAIT_MILLISECONDS = 3_600_000;
const SOME_REFUSED =
  'The embedding model refused %s of its chunks, perhaps as too long. Those are found by keyword, and by meaning at most by their start.';

interface EmbeddingJob extends JobRow {
  readonly document_id: number;
  readonly failures: number;
}

/**
 * Keeps documents' vectors up to date. A document gets them while it is processed. If that fails it
 * goes live without, and a job makes up for it, as one does when the model changes.
 */
@Injectable()
export class VectorIndex implements PartIndex {
  private readonly queue?: JobQueue<EmbeddingJob>;

  constructor(
    private readonly database: Database,
    private readonly embedder: DocumentEmbedder,
    private readonly store: VectorStore,
    indexes: PartIndexRegistry,
    jobs: Jobs,
  ) {
    indexes.register(this);
    if (!embedder.isOn) return;
    const kind = { table: 'embedding_jobs', key: 'document_id', concurrency: 4, perWorkspace: 3 };
    this.queue = jobs.define(kind, (lease, job) => this.makeUp(lease, job));
  }

  async complete(
    documentId: number,
    signal: AbortSignal,
    onProgress: (share: number) => Promise<void>,
  ): Promise<Statement[]> {
    if (!this.embedder.isOn) return [];
    const forget = sql`DELETE FROM embedding_jobs WHERE document_id = ${documentId}`;
    try {
      return [
        this.success(
          documentId,
          await this.embedder.embedParts(documentId, 'drafts', signal, onProgress),
        ),
        forget,
      ];
    } catch (error) {
      if (!isOutsideFailure(error)) throw error;
      const retry = sql`
        INSERT INTO embedding_jobs (document_id, failures, due_at) VALUES (${documentId}, 1, ${nextTry(0, error)})`;
      return [failure(documentId, error), forget, retry];
    }
  }

  async remove({ id, chunk_count, vector_space }: RetiredPart): Promise<void> {
    const space = this.store.spaceOf(vector_space);
    if (space) await this.store.remove(space, id, chunk_count);
  }

  /** How many of a collection's documents are not in that space. Each of those gets a job. */
  async catchUp(space: Space, collection: string): Promise<number> {
    const behind = sql`
      FROM documents WHERE coalesce(collection, '') = ${collection} AND chunk_count > 0
        AND vector_space IS DISTINCT FROM ${this.store.labelOf(space)}`;
    const [{ count } = { count: 0 }] = await this.database.query(
      sql<{ count: number }>`SELECT count(*) ${behind}`,
    );
    if (count === 0) return 0;
    await this.database.query(sql`
      INSERT INTO embedding_jobs (document_id, due_at)
      SELECT id, now() ${behind} AND id NOT IN (SELECT document_id FROM embedding_jobs) FOR KEY SHARE SKIP LOCKED
      ON CONFLICT DO NOTHING`);
    this.queue?.wake();
    return count;
  }

  /** The document's row is written before the job's, as processing does, or the two could deadlock. */
  private async makeUp(lease: Lease, { document_id: id, failures }: EmbeddingJob): Promise<void> {
    const ours = sql`document_id = ${id} AND lease_token = ${lease.token}`;
    let ending: [Statement, Statement];
    try {
      const space = await this.embedder.embedParts(id, 'live', lease.signal);
      ending = [this.success(id, space), sql`DELETE FROM embedding_jobs WHERE ${ours}`];
    } catch (error) {
      if (!isOutsideFailure(error)) throw error;
      const later = sql`failures = failures + 1, lease_token = NULL, due_at = ${nextTry(failures, error)}`;
      ending = [failure(id, error), sql`UPDATE embedding_jobs SET ${later} WHERE ${ours}`];
    }
    await this.database.write(ending[0], required(ending[1])).catch((error: unknown) => {
      if (!hasMovedOn(error)) throw error;
    });
  }

  private success(documentId: number, space: Space | undefined): Statement {
    return sql`
      UPDATE documents SET embedding_model = ${space?.model}, vector_space = ${space && this.store.labelOf(space)},
        embedding_error = (
          SELECT format(${SOME_REFUSED}, sum(refused_chunks)) FROM document_parts
          WHERE document_id = ${documentId} AND live HAVING sum(refused_chunks) > 0)
      WHERE id = ${documentId}`;
  }
}

function failure(documentId: number, { message }: Error): Statement {
  const warning = `It is found only by keyword until embedding, which is being retried, succeeds. ${cleanText(message)}`;
  return sql`UPDATE documents SET embedding_error = ${warning} WHERE id = ${documentId}`;
}

function nextTry(failures: number, error: Error & Partial<Pick<ModelError, 'retryAfterMs'>>): Date {
  const wait = Math.max(
    error.retryAfterMs ?? 0,
    FIRST_WAIT_MILLISECONDS * 2 ** failures * (0.5 + Math.random() / 2),
  );
  return new Date(Date.now() + Math.min(MAX_WAIT_MILLISECONDS, wait));
}
