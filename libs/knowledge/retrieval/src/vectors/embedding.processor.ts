import { Injectable } from '@nestjs/common';
import type { ModelError } from '#ai/models';
import { type PartIndex, PartIndexRegistry, type RetiredPart } from '#knowledge/documents';
import { Database, sql, type Statement } from '#platform/database';
import {
  isNoRowChanged,
  type JobQueue,
  type JobRow,
  JobService,
  type Lease,
  requireRowChanged,
} from '#platform/queue';
import { cleanText } from '#platform/text';
import { isUpstreamError } from '../outside-call.js';
import { DocumentEmbedder } from './document-embedder.service.js';
import { type VectorSpace, VectorStore } from './vector-store.js';

const FIRST_WAIT_MILLISECONDS = 2000;
const MAX_WAIT_MILLISECONDS = 3_600_000;
const SOME_REFUSED =
  'The embedding model refused %s of its chunks, perhaps as too long. Those are found by keyword, and by meaning at most by their start.';

interface EmbeddingJob extends JobRow {
  readonly document_id: number;
  readonly failures: number;
}

/**
 * Keeps documents' vectors up to date. A document is embedded while it is processed. If that fails
 * it goes live without vectors, and a job adds them later. A change of model uses the same job.
 */
@Injectable()
export class EmbeddingProcessor implements PartIndex {
  private readonly queue?: JobQueue<EmbeddingJob>;

  constructor(
    private readonly database: Database,
    private readonly embedder: DocumentEmbedder,
    private readonly store: VectorStore,
    indexes: PartIndexRegistry,
    jobs: JobService,
  ) {
    indexes.register(this);
    if (!embedder.isEnabled) return;
    const kind = { table: 'embedding_jobs', key: 'document_id', concurrency: 4, perWorkspace: 3 };
    this.queue = jobs.define(kind, (lease, job) => this.embedLiveParts(lease, job));
  }

  async complete(
    documentId: number,
    signal: AbortSignal,
    onProgress: (share: number) => Promise<void>,
  ): Promise<Statement[]> {
    if (!this.embedder.isEnabled) return [];
    const forget = sql`DELETE FROM embedding_jobs WHERE document_id = ${documentId}`;
    try {
      return [
        this.buildMarkEmbeddedSql(
          documentId,
          await this.embedder.embedParts(documentId, 'drafts', signal, onProgress),
        ),
        forget,
      ];
    } catch (error) {
      if (!isUpstreamError(error)) throw error;
      const retry = sql`
        INSERT INTO embedding_jobs (document_id, failures, due_at) VALUES (${documentId}, 1, ${nextTry(0, error)})`;
      return [markFailedStatement(documentId, error), forget, retry];
    }
  }

  async remove({ id, chunk_count, vector_space }: RetiredPart): Promise<void> {
    const space = this.store.parseSpaceLabel(vector_space);
    if (space) await this.store.remove(space, id, chunk_count);
  }

  /**
   * Queues a job for each of the collection's documents that is not in that space. Returns their
   * number.
   */
  async enqueueOutdated(space: VectorSpace, collection: string): Promise<number> {
    const behind = sql`
      FROM documents WHERE coalesce(collection, '') = ${collection} AND chunk_count > 0
        AND vector_space IS DISTINCT FROM ${this.store.formatSpaceLabel(space)}`;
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

  /**
   * Writes the document's row before the job's, as `DocumentProcessor` does, or the two could
   * deadlock.
   */
  private async embedLiveParts(
    lease: Lease,
    { document_id: id, failures }: EmbeddingJob,
  ): Promise<void> {
    const ours = sql`document_id = ${id} AND lease_token = ${lease.token}`;
    let ending: [Statement, Statement];
    try {
      const space = await this.embedder.embedParts(id, 'live', lease.signal);
      ending = [
        this.buildMarkEmbeddedSql(id, space),
        sql`DELETE FROM embedding_jobs WHERE ${ours}`,
      ];
    } catch (error) {
      if (!isUpstreamError(error)) throw error;
      const later = sql`failures = failures + 1, lease_token = NULL, due_at = ${nextTry(failures, error)}`;
      ending = [
        markFailedStatement(id, error),
        sql`UPDATE embedding_jobs SET ${later} WHERE ${ours}`,
      ];
    }
    await this.database.write(ending[0], requireRowChanged(ending[1])).catch((error: unknown) => {
      if (!isNoRowChanged(error)) throw error;
    });
  }

  private buildMarkEmbeddedSql(documentId: number, space: VectorSpace | undefined): Statement {
    return sql`
      UPDATE documents SET embedding_model = ${space?.model}, vector_space = ${space && this.store.formatSpaceLabel(space)},
        embedding_error = (
          SELECT format(${SOME_REFUSED}, sum(refused_chunks)) FROM document_parts
          WHERE document_id = ${documentId} AND live HAVING sum(refused_chunks) > 0)
      WHERE id = ${documentId}`;
  }
}

function markFailedStatement(documentId: number, { message }: Error): Statement {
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
