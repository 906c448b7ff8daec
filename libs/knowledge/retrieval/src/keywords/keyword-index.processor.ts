import { Injectable } from '@nestjs/common';
import {
  type DocumentRow,
  type PartIndex,
  PartIndexRegistry,
  type StoredPart,
} from '#knowledge/documents';
import { PARTS_PER_BATCH } from '#knowledge/extraction';
import { Database, sql, type Transaction } from '#platform/database';
import { type JobQueue, type JobRow, JobService, type Lease } from '#platform/queue';
import { type NamedDocument, type PartText, PostingsRepository } from './postings.repository.js';

const WAIT_FOR_READING_MILLISECONDS = 1000;

interface KeywordJob extends JobRow {
  readonly document_id: number;
}

/**
 * Keeps the keyword index up to date. A document is indexed while it is processed. A job indexes it
 * again from its stored chunks when it is renamed, or when the analysis of words has changed.
 */
@Injectable()
export class KeywordIndexProcessor implements PartIndex {
  private readonly queue: JobQueue<KeywordJob>;

  constructor(
    private readonly database: Database,
    private readonly index: PostingsRepository,
    indexes: PartIndexRegistry,
    jobs: JobService,
  ) {
    indexes.register(this);
    const kind = { table: 'keyword_jobs', key: 'document_id', concurrency: 2, perWorkspace: 1 };
    this.queue = jobs.define(kind, (lease, job) => this.rebuild(lease, job));
  }

  add(
    parts: readonly StoredPart[],
    document: DocumentRow,
    transaction: Transaction,
  ): Promise<void> {
    return this.index.add(parts, document, transaction);
  }

  async rename(documentId: number, transaction: Transaction): Promise<void> {
    await transaction.query(sql`
      INSERT INTO keyword_jobs (document_id, due_at) VALUES (${documentId}, now())
      ON CONFLICT (workspace_id, document_id) DO UPDATE SET due_at = now(), lease_token = NULL`);
    transaction.afterCommit(() => this.queue.wake());
  }

  private async rebuild(lease: Lease, { document_id: id }: KeywordJob): Promise<void> {
    const parts = await this.database.query(sql<{
      id: number;
      has_rows: boolean;
      is_processing: boolean;
    }>`
      SELECT part.id, status = 'processing' AS is_processing,
        coalesce((SELECT true FROM postings WHERE part_id = part.id LIMIT 1), false) AS has_rows
      FROM documents LEFT JOIN document_parts part ON document_id = documents.id AND live
      WHERE documents.id = ${id} AND (part.id IS NOT NULL OR status = 'processing') ORDER BY first_chunk`);
    // A reading that is under way may have started under the old name.
    if (parts[0]?.is_processing)
      return lease.commit(
        sql`document_id = document_id`,
        new Date(Date.now() + WAIT_FOR_READING_MILLISECONDS),
      );
    // Parts that were indexed together share their rows, so they are replaced together.
    const batches: number[][] = [];
    for (const part of parts) {
      const open = batches.at(-1);
      if (open && !part.has_rows && open.length < PARTS_PER_BATCH) open.push(part.id);
      else batches.push([part.id]);
    }
    for (const ids of batches) {
      if (lease.stopping) return;
      lease.signal.throwIfAborted();
      await this.database.transaction((transaction) => this.rebuildBatch(id, ids, transaction));
    }
    await this.database.query(
      sql`DELETE FROM keyword_jobs WHERE document_id = ${id} AND lease_token = ${lease.token}`,
    );
  }

  /** Search sees the old terms until the commit. */
  private async rebuildBatch(
    documentId: number,
    ids: number[],
    transaction: Transaction,
  ): Promise<void> {
    // The postings' foreign keys are checked with a cached plan, which may date from an empty table.
    await transaction.query(sql`SELECT set_config('enable_seqscan', 'off', true)`);
    await transaction.advisoryLock(`keywords of document ${documentId}`);
    const [document] = await transaction.query(sql<NamedDocument>`
      SELECT collection, filename, title FROM documents WHERE id = ${documentId} FOR KEY SHARE`);
    const parts = await transaction.query(sql<PartText>`
      SELECT id, (
        SELECT json_agg(json_build_object('headers', headers, 'content', content) ORDER BY position)
        FROM document_chunks WHERE part_id = part.id
      ) AS chunks
      FROM document_parts part WHERE id = ANY(${ids}) AND live ORDER BY first_chunk FOR KEY SHARE`);
    if (!document || parts.length < ids.length) return;
    await transaction.query(sql`DELETE FROM indexed_parts WHERE part_id = ANY(${ids})`);
    await this.index.add(parts, document, transaction);
  }
}
