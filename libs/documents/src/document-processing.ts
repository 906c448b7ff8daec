import { Injectable } from '@nestjs/common';
import { json, sql, type Transaction } from '#database';
import { type JobQueue, type JobRow, Jobs, type Lease } from '#queue';
import { FileStore } from '#storage';
import { decodeText } from '#text';
import { type Chunk, chunkText } from './chunking/chunk-text.js';
import type { DocumentError } from './document.entity.js';

const MAX_INTERRUPTIONS = 5;

/** A way to search chunks. It is filled in the transaction that stores them. */
export interface ChunkIndex {
  add(documentId: number, chunks: readonly Chunk[], transaction: Transaction): Promise<void>;
}

interface DocumentJob extends JobRow {
  readonly id: number;
  readonly file_path: string;
  readonly file_type: string;
}

/** Turns an uploaded file into indexed chunks, on the queue. */
@Injectable()
export class DocumentProcessing {
  private readonly queue: JobQueue<DocumentJob>;
  private readonly indexes: ChunkIndex[] = [];

  constructor(
    private readonly files: FileStore,
    jobs: Jobs,
  ) {
    this.queue = jobs.define({ table: 'documents', key: 'id', concurrency: 2 }, (lease, document) =>
      this.process(lease, document),
    );
  }

  register(index: ChunkIndex): void {
    this.indexes.push(index);
  }

  wake(): void {
    this.queue.wake();
  }

  private async process(lease: Lease, document: DocumentJob): Promise<void> {
    if (document.interruptions >= MAX_INTERRUPTIONS) {
      const message = 'Indexing broke off again and again. The log of the server says why.';
      return this.fail(lease, { code: 'interrupted', message });
    }
    const text = decodeText(await this.files.read(document.file_path));
    const chunks = chunkText(text, { markdown: document.file_type === 'markdown' });
    if (chunks.length === 0) {
      return this.fail(lease, { code: 'no_text', message: 'The file has no text.' });
    }
    const done = sql`status = 'processed', chunk_count = ${chunks.length}, processed_at = now()`;
    return lease.commitWith(done, 'done', async (transaction) => {
      await transaction.query(sql`
        INSERT INTO document_chunks (document_id, chunk_index, content, headers)
        SELECT ${document.id}, position - 1, chunk->>'content', chunk->'headers'
        FROM json_array_elements(${json(chunks)}) WITH ORDINALITY AS chunks (chunk, position)`);
      for (const index of this.indexes) await index.add(document.id, chunks, transaction);
    });
  }

  private fail(lease: Lease, error: DocumentError): Promise<void> {
    return lease.commit(sql`status = 'failed', error = ${json(error)}`, 'done');
  }
}
