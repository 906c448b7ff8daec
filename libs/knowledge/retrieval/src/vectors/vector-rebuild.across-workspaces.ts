import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { Config } from '#platform/config';
import { AcrossWorkspaces, sql } from '#platform/database';
import { VectorStore } from './vector-store.js';

/** At each start, queues a job for every document without vectors of this model in this store. */
@Injectable()
export class VectorRebuildService implements OnApplicationBootstrap {
  constructor(
    private readonly database: AcrossWorkspaces,
    private readonly store: VectorStore,
    private readonly config: Config,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    const { embeddingModel, embedding } = this.config.retrieval;
    if (!embeddingModel) return;
    // If the provider changes its dimensions, the next search notices and queues the same jobs.
    await this.database.query(sql`
      INSERT INTO embedding_jobs AS job (workspace_id, document_id, due_at)
      SELECT workspace_id, id, now() FROM documents
      WHERE chunk_count > 0 AND (
        embedding_model IS DISTINCT FROM ${embeddingModel}
        OR split_part(vector_space, ' ', 1) <> ${this.store.name}
        OR split_part(vector_space, ' ', 2) <> ${embedding?.dimensions})
      FOR KEY SHARE SKIP LOCKED
      ON CONFLICT (workspace_id, document_id) DO UPDATE SET due_at = now(), failures = 0
        WHERE job.lease_token IS NULL AND job.failures > 0`);
  }
}
