import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { OutboundEventsService } from '#integrations/outbound-webhooks';
import {
  detectFileType,
  FileReaderPool,
  limitCharacters,
  READER_VERSION,
  UnreadableFileError,
  UnsupportedFileError,
} from '#knowledge/extraction';
import { Config } from '#platform/config';
import { Database, json, sql, type Statement, type Transaction } from '#platform/database';
import { type JobQueue, JobService, type Lease } from '#platform/queue';
import { FileStore, MissingFileError } from '#platform/storage';
import type { DocumentError, DocumentRow } from '../document.row.js';
import { DocumentPartsRepository } from './document-parts.repository.js';

const MAX_INTERRUPTIONS = 5;
const INTERRUPTED: DocumentError = {
  code: 'interrupted',
  message:
    "Indexing broke off again and again. The server's log says why. Reprocess the document to try once more.",
};
const OCR_WAIT_MILLISECONDS = 1000;
/** The share of the progress bar for reading. The rest is for embedding. */
const READING_PERCENT = 80;
/**
 * The postings' foreign keys are checked with a cached plan, which may date from an empty table.
 */
const BY_INDEX = sql`set_config('enable_seqscan', 'off', true)`;

type ProcessingOutcome = Pick<DocumentRow, 'status' | 'error' | 'chunk_count'>;
type ExtractionResult = Pick<
  DocumentRow,
  'chunk_count' | 'encoding' | 'page_count' | 'ocr_page_count' | 'warnings' | 'file_type'
>;

/** Turns an uploaded file into indexed chunks, on the queue. */
@Injectable()
export class DocumentProcessor implements OnModuleDestroy {
  private readonly queue: JobQueue<DocumentRow>;
  private readonly readers: FileReaderPool;
  private readonly ocr: Config['documents']['ocr'];
  private freeOcrSlots: number;

  constructor(
    private readonly database: Database,
    private readonly files: FileStore,
    private readonly parts: DocumentPartsRepository,
    private readonly events: OutboundEventsService,
    { documents: settings }: Config,
    jobs: JobService,
  ) {
    this.readers = new FileReaderPool(settings);
    const { concurrency } = settings;
    this.ocr = settings.ocr;
    this.freeOcrSlots = Math.ceil(concurrency / 3);
    this.queue = jobs.define(
      {
        table: 'documents',
        key: 'id',
        concurrency,
        perWorkspace: Math.ceil((concurrency * 2) / 3),
        maxExtraSlots: concurrency,
        wakeUpGap: 250,
      },
      (lease, document) =>
        document.needs_ocr ? this.processWithOcr(lease, document) : this.process(lease, document),
      {
        maxInterruptions: MAX_INTERRUPTIONS,
        giveUp: (lease, document) => this.fail(lease, document, INTERRUPTED),
      },
    );
  }

  onModuleDestroy(): void {
    this.readers.close();
  }

  wake(): void {
    this.queue.wake();
  }

  /** Queues the document to be read from the start, even if a worker is in the middle of it. */
  async restart(condition: Statement, transaction: Transaction): Promise<DocumentRow | undefined> {
    const [row] = await transaction.query(sql<DocumentRow>`
      UPDATE documents SET status = 'processing', progress = 0, error = NULL, updated_at = now(),
        due_at = now(), lease_token = NULL, interruptions = 0
      WHERE ${condition} RETURNING *`);
    transaction.afterCommit(() => this.wake());
    return row;
  }

  /** Stops the worker of a document that is being deleted. */
  async abort(id: number, transaction: Transaction): Promise<void> {
    await transaction.query(sql`SELECT ${this.queue.buildRevokeLeaseSql(id)}`);
  }

  /** OCR gets a third of the slots. A scan that finds them taken waits without holding one. */
  private async processWithOcr(lease: Lease, document: DocumentRow): Promise<void> {
    if (this.freeOcrSlots === 0)
      return lease.commit(sql`progress = 0`, new Date(Date.now() + OCR_WAIT_MILLISECONDS));
    this.freeOcrSlots--;
    try {
      await this.process(lease, document);
    } finally {
      this.freeOcrSlots++;
    }
  }

  private async process(lease: Lease, document: DocumentRow): Promise<void> {
    let reading: ExtractionResult;
    try {
      reading = await this.files.withLocalPath(document.file_path, (path) =>
        this.extractParts(lease, document, path),
      );
    } catch (error) {
      if (error instanceof UnreadableFileError && error.code === 'needs_ocr')
        return lease.commit(sql`needs_ocr = true`, new Date());
      if (error instanceof UnreadableFileError) return this.fail(lease, document, error);
      if (!(error instanceof MissingFileError)) throw error;
      const message = 'The file is gone from the store. Delete the document, and upload it again.';
      return this.fail(lease, document, { code: 'missing_file', message });
    }
    const completions = await this.parts.completeIndexes(document.id, lease.signal, (share) => {
      const percent = READING_PERCENT + Math.floor(share * (99 - READING_PERCENT));
      return lease.commit(sql`progress = ${percent}`, 'continue');
    });
    const { chunk_count, encoding, page_count, ocr_page_count, warnings, file_type } = reading;
    const changes = sql`progress = 100, processed_at = now(), encoding = ${encoding},
      page_count = ${page_count}, warnings = ${json(warnings)},
      ocr_page_count = ${ocr_page_count}, file_type = ${file_type},
      searched_metadata = metadata::jsonb, text_is_outdated = false,
      embedding_model = NULL, vector_space = NULL, embedding_error = NULL`;
    const alongside = [...this.parts.buildPublishDraftsSql(document.id), ...completions];
    await this.finish(
      lease,
      { ...document, file_type },
      { status: 'processed', error: null, chunk_count },
      changes,
      alongside,
    );
  }

  /** An older reader may have taken an e-mail for text, or kept a chat's file without reading it. */
  private async detectType(
    { file_type, filename }: DocumentRow,
    path: string,
  ): Promise<DocumentRow['file_type']> {
    if (file_type !== 'text' && file_type !== 'binary') return file_type;
    return detectFileType(path, filename).catch((error: unknown) => {
      if (error instanceof UnsupportedFileError) return file_type;
      throw error;
    });
  }

  private async extractParts(
    lease: Lease,
    document: DocumentRow,
    path: string,
  ): Promise<ExtractionResult> {
    const { max_characters: limit, needs_ocr } = document;
    const type = await this.detectType(document, path);
    if (type === 'binary')
      throw new UnreadableFileError(
        'unsupported',
        'A file of this type is kept, but cannot be searched.',
      );
    const usesOcr = needs_ocr || this.ocr.maxPages === 0;
    const batches = this.readers.read(
      {
        path,
        type,
        encoding: document.declared_encoding,
        ocr: usesOcr ? this.ocr : 'deferred',
        seconds: needs_ocr ? this.ocr.seconds : undefined,
      },
      lease.signal,
    );
    let reading: ExtractionResult = {
      chunk_count: 0,
      encoding: null,
      page_count: null,
      ocr_page_count: 0,
      file_type: type,
      warnings: [],
    };
    for await (const { parts, report, isLast } of limit === null
      ? batches
      : limitCharacters(batches, limit)) {
      const { progress, encoding, pageCount: page_count, warnings } = report;
      const percent = Math.floor((isLast ? 1 : progress) * READING_PERCENT);
      await this.writeUnderLease(lease, sql`progress = ${percent}`, async (transaction) => {
        if (reading.chunk_count === 0)
          await transaction.query(this.parts.buildRetireDraftsSql(document.id));
        await this.parts.addDrafts(document, parts, transaction);
      });
      const chunk_count = parts.reduce(
        (count, { chunks }) => count + chunks.length,
        reading.chunk_count,
      );
      reading = {
        ...reading,
        chunk_count,
        encoding,
        page_count,
        ocr_page_count: report.ocrPages,
        warnings,
      };
    }
    return reading;
  }

  /**
   * Like `Lease.commitInTransaction`, but it updates the row last. Storing a batch is slow, and a
   * row locked all that time would stall its lease's renewal, and every write in the same group
   * commit.
   */
  private writeUnderLease(
    lease: Lease,
    changes: Statement,
    work: (transaction: Transaction) => Promise<void>,
  ): Promise<void> {
    const held = sql`id = ${lease.key} AND lease_token = ${lease.token}`;
    return this.database.transaction(async (transaction) => {
      const fence = async (statement: Statement): Promise<void> => {
        if ((await transaction.query(statement)).length === 0) lease.markLost();
        lease.signal.throwIfAborted();
      };
      await fence(sql`SELECT ${BY_INDEX} FROM documents WHERE ${held} FOR KEY SHARE`);
      await work(transaction);
      await fence(sql`UPDATE documents SET ${changes} WHERE ${held} RETURNING 1`);
    });
  }

  /** Marks the document failed. The text from an earlier reading stays searchable. */
  private fail(
    lease: Lease,
    document: DocumentRow,
    { code, message }: DocumentError,
  ): Promise<void> {
    const outcome: ProcessingOutcome = {
      status: 'failed',
      error: { code, message },
      chunk_count: document.chunk_count,
    };
    return this.finish(lease, document, outcome, sql`progress = 0`, [
      this.parts.buildRetireDraftsSql(document.id),
    ]);
  }

  private async finish(
    lease: Lease,
    document: DocumentRow,
    outcome: ProcessingOutcome,
    changes: Statement,
    alongside: Statement[],
  ): Promise<void> {
    const { id, external_id, filename, file_type, tags, collection } = document;
    const { status, error, chunk_count } = outcome;
    const all = sql`${changes}, status = ${status}, error = ${json(error ?? undefined)},
      chunk_count = ${chunk_count}, updated_at = now(),
      reader_version = ${READER_VERSION}, needs_ocr = false`;
    await this.events.emitWithWrite(
      collection === null ? [error ? 'document.failed' : 'document.processed'] : [],
      () => ({ document_id: id, external_id, filename, file_type, tags, ...outcome }),
      (events) => lease.commit(all, 'done', ...alongside, ...events),
    );
    if (error !== null || document.chunk_count > 0) this.parts.wakeCleanupJob();
  }
}
