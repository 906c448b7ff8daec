import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { fileTypeOf, UnsupportedFile } from '#knowledge/extraction';
import { currentActorName } from '#platform/context';
import { Database, isUnavailable, sql, type Transaction } from '#platform/database';
import { ApiError } from '#platform/http';
import { FileStore, FileTooLarge, type LocalFile } from '#platform/storage';
import { PlanLimits } from '#tenancy/workspaces';
import { type DocumentRow, within } from '../document.row.js';
import { documentView, type UploadView } from '../document.view.js';
import { DiscardedFiles } from '../processing/discarded-files.js';
import { DocumentProcessing } from '../processing/document-processing.js';

export const MAX_FILE_BYTES = 50 * 2 ** 20;

/** Documents apart from the workspace's own, and from its plan's count of them. It takes any file. */
export interface Collection {
  readonly name: string;
  readonly maxBytes: number;
  /** Text past this is not indexed. */
  readonly maxCharacters: number;
  /** Throws when there is no room for one more. */
  admit(transaction: Transaction): Promise<void>;
}

export interface NewDocument {
  readonly filename: string;
  readonly description?: string;
  readonly tags?: readonly string[];
  /** A text file's encoding, in place of detection. */
  readonly encoding?: string;
  readonly collection?: Collection;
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

/** Accepts files as documents. It refuses with `ApiError`. */
@Injectable()
export class DocumentIntake {
  constructor(
    private readonly database: Database,
    private readonly files: FileStore,
    private readonly plan: PlanLimits,
    private readonly processing: DocumentProcessing,
    private readonly discarded: DiscardedFiles,
  ) {}

  async add(
    document: NewDocument,
    content: Buffer | AsyncIterable<Uint8Array>,
  ): Promise<UploadView> {
    const file = await this.receive(content, document.collection?.maxBytes);
    return this.addReceived(document, file).finally(() => file.discard());
  }

  /** For a caller that learns the document's fields only after its content. */
  receive(
    content: Buffer | AsyncIterable<Uint8Array>,
    maxBytes = MAX_FILE_BYTES,
  ): Promise<LocalFile> {
    return this.files.receive(content, maxBytes).catch((error: unknown) => {
      throw error instanceof FileTooLarge ? fileTooLarge(maxBytes) : error;
    });
  }

  addReceived(document: NewDocument, file: LocalFile): Promise<UploadView> {
    return this.store(document, file, async (stored, transaction) => {
      const row =
        (await this.twinOf(stored, document, transaction)) ??
        (await this.insert(document, stored, transaction));
      return { ...documentView(row), duplicate: row.file_path !== stored.path };
    });
  }

  /**
   * Stores the file before `record` writes its row, so that an accepted document always has one.
   * It is removed again unless the document that `record` answers with has taken it.
   */
  async store<Row extends { file_path: string }>(
    { filename, collection }: NewDocument,
    file: LocalFile,
    record: (stored: StoredFile, transaction: Transaction) => Promise<Row>,
  ): Promise<Row> {
    const type = await fileTypeOf(file.path, filename).catch((error: unknown) => {
      if (!(error instanceof UnsupportedFile)) throw error;
      if (collection && file.size > 0) return 'binary' as const;
      throw new ApiError('invalid_request', `The file ${error.message}.`, { param: 'file' });
    });
    const stored = {
      path: `documents/${randomUUID()}`,
      type,
      size: file.size,
      sha256: file.sha256,
    };
    await this.files.keep(stored.path, file);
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

  /** The document with the same bytes. Until the commit, nobody else can add or delete one. */
  async twinOf(
    { sha256 }: StoredFile,
    { collection, source = 'upload' }: NewDocument,
    transaction: Transaction,
  ): Promise<DocumentRow | undefined> {
    await transaction.lock(`document ${sha256}`);
    // What somebody has uploaded stays when its copy in the cloud goes.
    const [twin] = await transaction.query(sql<DocumentRow>`
      UPDATE documents SET source = CASE WHEN ${source} = 'upload' THEN 'upload' ELSE source END
      WHERE content_hash = ${sha256} AND ${within(collection?.name)} RETURNING *`);
    return twin;
  }

  /** Throws unless the plan has room for one more of the workspace's own documents. */
  requireRoom(transaction: Transaction): Promise<void> {
    return this.plan.requireRoomFor('documents', transaction, async () => {
      const [own] = await transaction.query(sql<{ count: number }>`
        SELECT count(*) FROM documents WHERE ${within()}`);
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
    if (collection) await collection.admit(transaction);
    else await this.requireRoom(transaction);
    const [row] = await transaction.query(sql<DocumentRow>`
      INSERT INTO documents (collection, source, filename, description, tags, declared_encoding,
        file_type, file_size, file_path, content_hash, created_by, due_at, max_characters)
      VALUES (${collection?.name}, ${source}, ${filename.normalize()}, ${description}, ${tags}, ${encoding},
        ${file.type}, ${file.size}, ${file.path}, ${file.sha256}, ${currentActorName()}, now(),
        ${collection?.maxCharacters})
      RETURNING *`);
    transaction.afterCommit(() => this.processing.wake());
    return row as DocumentRow;
  }

  /** Gives a document another file. Search finds the old text until the new one is read. */
  async replace(
    old: DocumentRow,
    filename: string,
    file: StoredFile,
    transaction: Transaction,
  ): Promise<DocumentRow> {
    await transaction.query(sql`
      UPDATE documents SET filename = ${filename.normalize()}, file_type = ${file.type},
        file_size = ${file.size}, file_path = ${file.path}, content_hash = ${file.sha256}
      WHERE id = ${old.id}`);
    await this.discarded.add([old.file_path], transaction);
    return (await this.processing.restart(sql`id = ${old.id}`, transaction)) ?? old;
  }
}
