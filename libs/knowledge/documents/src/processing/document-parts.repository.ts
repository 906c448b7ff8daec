import { Injectable } from '@nestjs/common';
import type { Part } from '#knowledge/extraction';
import { Database, json, sql, type Statement, type Transaction } from '#platform/database';
import { type JobQueue, JobService } from '#platform/queue';
import type { DocumentRow } from '../document.row.js';
import { PartIndexRegistry, type RetiredPart, type StoredPart } from './part-index.registry.js';

const RETIRE = sql`UPDATE document_parts SET live = false, document_id = NULL, due_at = now()`;

async function insertDraft(
  document: DocumentRow,
  part: Part,
  transaction: Transaction,
): Promise<number> {
  const collection = document.collection ?? '';
  const chunks = part.chunks.map(({ parent, ...chunk }, position) => ({
    ...chunk,
    ...parent,
    position,
  }));
  const [stored] = await transaction.query(sql<{ id: number }>`
      WITH part AS (
        INSERT INTO document_parts (document_id, collection, first_chunk, chunk_count, text)
        VALUES (${document.id}, ${collection}, ${part.firstChunk}, ${chunks.length}, ${part.text})
        RETURNING id
      ), chunks AS (
        INSERT INTO document_chunks (part_id, position, page, parent_start, parent_end, headers, content)
        SELECT id, chunk.* FROM part, json_to_recordset(${json(chunks)}) AS chunk (
          "position" smallint, page integer, start integer, "end" integer, headers json, content text)
      )
      SELECT id FROM part`);
  return (stored as { id: number }).id;
}

/**
 * Stores a document's text in parts. Each reading writes new parts as drafts, which search does not
 * see. One commit makes them live and retires the old ones. A retired part is a job, which removes
 * it from every index.
 */
@Injectable()
export class DocumentPartsRepository {
  private readonly queue: JobQueue<RetiredPart>;

  constructor(
    private readonly indexes: PartIndexRegistry,
    database: Database,
    jobs: JobService,
  ) {
    this.queue = jobs.define(
      { table: 'document_parts', key: 'id', concurrency: 2 },
      async (lease, part) => {
        for (const index of this.indexes.getAll()) await index.remove?.(part, lease.signal);
        await database.query(sql`DELETE FROM document_parts WHERE id = ${part.id}`);
      },
    );
  }

  async addDrafts(
    document: DocumentRow,
    parts: readonly Part[],
    transaction: Transaction,
  ): Promise<void> {
    if (parts.length === 0) return;
    const stored: StoredPart[] = [];
    for (const part of parts)
      stored.push({ ...part, id: await insertDraft(document, part, transaction) });
    for (const index of this.indexes.getAll()) await index.add?.(stored, document, transaction);
  }

  async completeIndexes(
    documentId: number,
    signal: AbortSignal,
    onProgress: (share: number) => Promise<void>,
  ): Promise<Statement[]> {
    const statements: Statement[] = [];
    for (const index of this.indexes.getAll()) {
      statements.push(...((await index.complete?.(documentId, signal, onProgress)) ?? []));
    }
    return statements;
  }

  /** Call `wakeCleanup` after these statements commit. */
  buildPublishDraftsSql(documentId: number): Statement[] {
    return [
      sql`${RETIRE} WHERE document_id = ${documentId} AND live`,
      sql`UPDATE document_parts SET live = true WHERE document_id = ${documentId}`,
    ];
  }

  /** Call `wakeCleanup` after this statement commits. */
  buildRetireDraftsSql(documentId: number): Statement {
    // Not written as `NOT live`, whose index would go through every other document's drafts too.
    return sql`${RETIRE} WHERE document_id = ${documentId} AND live IS NOT true`;
  }

  async retireAll(documentIds: readonly number[], transaction: Transaction): Promise<void> {
    await transaction.query(sql`${RETIRE} WHERE document_id = ANY(${documentIds})`);
    transaction.afterCommit(() => this.wakeCleanupJob());
  }

  wakeCleanupJob(): void {
    this.queue.wake();
  }
}
