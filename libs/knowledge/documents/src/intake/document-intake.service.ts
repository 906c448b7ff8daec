import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { detectFileType, UnsupportedFileError } from '#knowledge/extraction';
import { currentActorName } from '#platform/context';
import { Database, isUnavailable, json, sql, type Transaction } from '#platform/database';
import { ApiError } from '#platform/http';
import { FileStore, FileTooLargeError, type TempFile } from '#platform/storage';
import { PlanLimitsService } from '#tenancy/workspaces';
import type { DocumentFieldsDto } from '../document-fields.js';
import { type DocumentRow, inCollection } from '../document.row.js';
import { documentView, type UploadedDocumentView } from '../document.view.js';
import { DocumentProcessor } from '../processing/document.processor.js';

export const MAX_FILE_BYTES = 50 * 2 ** 20;

/**
 * A separate set of documents, such as a chat's files. It takes any file type, and the plan does
 * not count it.
 */
export interface DocumentCollection {
  readonly name: string;
  readonly maxBytes: number;
  /** Text past this is not indexed. */
  readonly maxCharacters: number;
  /** Throws when there is no room for one more. */
  requireCapacity(transaction: Transaction): Promise<void>;
}

export interface NewDocument extends Readonly<Omit<DocumentFieldsDto, 'tags'>> {
  readonly filename: string;
  readonly tags?: readonly string[];
  readonly external_id?: string;
  /** A text file's encoding, in place of detection. */
  readonly encoding?: string;
  readonly collection?: DocumentCollection;
  readonly source?: DocumentRow['source'];
}

export interface StoredFile {
  readonly path: string;
  readonly type: DocumentRow['file_type'];
  readonly size: number;
  readonly sha256: string;
}

export function fileTooLarge(maxBytes = MAX_FILE_BYTES): ApiError {
  const message = `The file is over ${maxBytes / 2 ** 20} MB (${maxBytes} bytes). Split it.`;
  return new ApiError('payload_too_large', message, { param: 'file' });
}

/** Accepts files as documents. A refusal is an `ApiError`. */
@Injectable()
export class DocumentIntakeService {
  constructor(
    private readonly database: Database,
    private readonly files: FileStore,
    private readonly plan: PlanLimitsService,
    private readonly processing: DocumentProcessor,
  ) {}

  async add(
    document: NewDocument,
    content: Buffer | AsyncIterable<Uint8Array>,
  ): Promise<UploadedDocumentView> {
    const file = await this.receiveFile(content, document.collection?.maxBytes);
    return this.addTempFile(document, file).finally(() => file.discard());
  }

  /** For a caller that learns the document's fields only after its content. */
  receiveFile(
    content: Buffer | AsyncIterable<Uint8Array>,
    maxBytes = MAX_FILE_BYTES,
  ): Promise<TempFile> {
    return this.files.writeTempFile(content, maxBytes).catch((error: unknown) => {
      throw error instanceof FileTooLargeError ? fileTooLarge(maxBytes) : error;
    });
  }

  addTempFile(document: NewDocument, file: TempFile): Promise<UploadedDocumentView> {
    return this.storeFile(document, file, async (stored, transaction) => {
      const row =
        (await this.findDuplicate(stored, document, transaction)) ??
        (await this.insert(document, stored, transaction));
      return { ...documentView(row), duplicate: row.file_path !== stored.path };
    });
  }

  /**
   * Stores the file before `record` writes its row, so that an accepted document always has its
   * file. The file is removed again unless the row that `record` returns refers to it.
   */
  async storeFile<Row extends { file_path: string }>(
    { filename, collection }: NewDocument,
    file: TempFile,
    record: (stored: StoredFile, transaction: Transaction) => Promise<Row>,
  ): Promise<Row> {
    const type = await detectFileType(file.path, filename).catch((error: unknown) => {
      if (!(error instanceof UnsupportedFileError)) throw error;
      if (collection && file.size > 0) return 'binary' as const;
      throw new ApiError('invalid_request', `The file ${error.message}.`, { param: 'file' });
    });
    const stored = {
      path: `documents/${randomUUID()}`,
      type,
      size: file.size,
      sha256: file.sha256,
    };
    await this.files.saveTempFile(stored.path, file);
    const row = await this.database
      .transaction((transaction) => record(stored, transaction))
      .catch(async (error: unknown) => {
        // After a lost connection the row may have committed all the same.
        if (!isUnavailable(error)) await this.files.remove(stored.path);
        throw error;
      });
    if (row.file_path !== stored.path) await this.files.remove(stored.path);
    return row;
  }

  /**
   * Finds the document with the same bytes, among those that have no id or URL of their own. Until the
   * commit, nobody else can add or delete one.
   */
  async findDuplicate(
    { sha256 }: StoredFile,
    { collection, source = 'upload' }: NewDocument,
    transaction: Transaction,
  ): Promise<DocumentRow | undefined> {
    await transaction.advisoryLock(`document ${sha256}`);
    // An upload makes a synced document an uploaded one, so it stays when the cloud file is
    // deleted.
    const [twin] = await transaction.query(sql<DocumentRow>`
      UPDATE documents SET source = CASE WHEN ${source} = 'upload' THEN 'upload' ELSE source END
      WHERE id = (
        SELECT min(id) FROM documents
        WHERE content_hash = ${sha256} AND ${inCollection(collection?.name)}
          AND external_id IS NULL AND source <> 'web')
      RETURNING *`);
    return twin;
  }

  /** Throws unless the plan has room for one more of the workspace's own documents. */
  requireCapacity(transaction: Transaction): Promise<void> {
    return this.plan.requireCapacityFor('documents', transaction, async () => {
      const [own] = await transaction.query(sql<{ count: number }>`
        SELECT count(*) FROM documents WHERE ${inCollection()}`);
      return own?.count ?? 0;
    });
  }

  async insert(
    document: NewDocument,
    file: StoredFile,
    transaction: Transaction,
  ): Promise<DocumentRow> {
    const {
      filename,
      description = '',
      tags = [],
      encoding,
      collection,
      source = 'upload',
    } = document;
    const metadata = json(document.metadata ?? {});
    if (collection) await collection.requireCapacity(transaction);
    else await this.requireCapacity(transaction);
    const [row] = await transaction.query(sql<DocumentRow>`
      INSERT INTO documents (collection, source, filename, description, tags, declared_encoding,
        file_type, file_size, file_path, content_hash, created_by, due_at, max_characters,
        external_id, title, source_url, metadata, searched_metadata)
      VALUES (${collection?.name}, ${source}, ${filename.normalize()}, ${description}, ${tags}, ${encoding},
        ${file.type}, ${file.size}, ${file.path}, ${file.sha256}, ${currentActorName()}, now(),
        ${collection?.maxCharacters}, ${document.external_id}, ${document.title}, ${document.source_url},
        ${metadata}, ${metadata})
      RETURNING *`);
    transaction.afterCommit(() => this.processing.wake());
    return row as DocumentRow;
  }
}
