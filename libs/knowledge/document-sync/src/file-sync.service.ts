import { Injectable } from '@nestjs/common';
import {
  DocumentIntakeService,
  type DocumentRow,
  DocumentsService,
  DocumentUpdateService,
  fileTooLarge,
  inCollection,
  MAX_FILE_BYTES,
  type StoredFile,
} from '#knowledge/documents';
import { fileTypeFromName } from '#knowledge/extraction';
import { Database, sql, type Statement, type Transaction } from '#platform/database';
import { ApiError } from '#platform/http';
import { CloudDriveClient, type DriveAccount } from './drives/cloud-drive-client.service.js';
import type { CloudFile } from './drives/list-drive.js';
import type { FileStatus, SettingsRow } from './sync.rows.js';

const MAX_NAME = 255;

/** What one running sync works with. */
export interface SyncContext {
  readonly settings: SettingsRow;
  readonly account: DriveAccount;
  /**
   * Throws unless this worker still holds the job, and locks the job until the transaction ends.
   */
  readonly fence: (transaction: Transaction) => Promise<void>;
}

/** The file is at fault, so that trying again is useless until it changes. */
function isUnfit(error: ApiError): boolean {
  return error.extras.param === 'file';
}

/** Refuses by name and size, which saves downloading a file that would be refused anyway. */
function requireFit({ name, size = 0 }: CloudFile): void {
  if (size > MAX_FILE_BYTES) throw fileTooLarge();
  if (fileTypeFromName(name)) return;
  const advice = /\.ppt$/i.test(name) ? ` Save it as ${name.slice(-4).toLowerCase()}x.` : '';
  throw new ApiError(
    'invalid_request',
    `Its name is not that of a type that can be read.${advice}`,
    { param: 'file' },
  );
}

/**
 * A condition on `documents`: it was synced, and no cloud file refers to it other than `except`.
 */
function isUnshared(except: Statement): Statement {
  return sql`source = 'cloud' AND NOT EXISTS (
    SELECT FROM cloud_files WHERE document_id = documents.id AND NOT (${except}))`;
}

/** A condition on `documents`: this cloud file refers to it, and no other does. */
function isOwnOf(row: Statement): Statement {
  return sql`id = (SELECT document_id FROM cloud_files WHERE ${row}) AND ${isUnshared(row)}`;
}

function rowOf({ settings }: SyncContext, fileId: string): Statement {
  return sql`connection_id = ${settings.connection_id} AND external_file_id = ${fileId}`;
}

/** Keeps a document in step with one cloud file. Files with the same bytes share a document. */
@Injectable()
export class FileSyncService {
  constructor(
    private readonly database: Database,
    private readonly drives: CloudDriveClient,
    private readonly intake: DocumentIntakeService,
    private readonly documents: DocumentsService,
    private readonly updates: DocumentUpdateService,
  ) {}

  /** If that fails, the document of its earlier version stays. */
  async syncFile(
    sync: SyncContext,
    file: CloudFile,
  ): Promise<{ status: FileStatus; error?: ApiError }> {
    try {
      requireFit(file);
      await this.requireCapacity(sync, file);
      const local = await this.drives.download(sync.account, file);
      await this.intake
        .storeFile({ filename: file.name }, local, (stored, transaction) =>
          this.linkDocument(sync, file, stored, transaction),
        )
        .finally(() => local.discard());
      return { status: 'synced' };
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      const status = isUnfit(error) ? 'skipped' : 'failed';
      await this.database.transaction(async (transaction) => {
        await sync.fence(transaction);
        await transaction.query(this.buildUpsertFileSql(sync, file, status, error.message));
      });
      return { status, error };
    }
  }

  async removeFile(sync: SyncContext, fileId: string): Promise<void> {
    await this.database.transaction(async (transaction) => {
      await sync.fence(transaction);
      const [gone] = await transaction.query(sql<{ document_id: number | null }>`
        DELETE FROM cloud_files WHERE ${rowOf(sync, fileId)} RETURNING document_id`);
      await this.documents.deleteWhere(
        sql`id = ${gone?.document_id} AND ${isUnshared(sql`false`)}`,
        transaction,
      );
    });
  }

  /**
   * Refuses before the download if the plan is full, unless the file may replace or share a
   * document.
   */
  private requireCapacity(sync: SyncContext, { id, size }: CloudFile): Promise<void> {
    return this.database.transaction((transaction) =>
      this.intake.requireCapacity(transaction).catch(async (error: unknown) => {
        if (!(error instanceof ApiError)) throw error;
        const places = await transaction.query(sql`
          SELECT FROM documents WHERE ${isOwnOf(rowOf(sync, id))}
          UNION ALL SELECT FROM documents WHERE ${inCollection()} AND file_size = ${size} LIMIT 1`);
        if (places.length === 0) throw error;
      }),
    );
  }

  private async linkDocument(
    sync: SyncContext,
    file: CloudFile,
    stored: StoredFile,
    transaction: Transaction,
  ): Promise<DocumentRow> {
    await sync.fence(transaction);
    const filename = file.name.slice(-MAX_NAME).toWellFormed().normalize();
    const fields = { filename, tags: sync.settings.tags, source: 'cloud' } as const;
    const ours = rowOf(sync, file.id);
    const twin = await this.intake.findDuplicate(stored, fields, transaction);
    const [old] = await transaction.query(sql<DocumentRow>`
      SELECT * FROM documents WHERE ${isOwnOf(ours)} FOR UPDATE`);
    const document =
      twin ??
      (await (old
        ? this.updates.replaceFile(old, { filename }, stored, transaction)
        : this.intake.insert(fields, stored, transaction)));
    await transaction.query(this.buildUpsertFileSql(sync, file, 'synced', null, document.id));
    if (old?.id === document.id)
      await this.updates.updateFields(document, { filename }, transaction);
    else if (old) await this.documents.deleteWhere(sql`id = ${old.id}`, transaction);
    return document;
  }

  private buildUpsertFileSql(
    { settings }: SyncContext,
    file: CloudFile,
    status: FileStatus,
    error: string | null,
    documentId?: number,
  ): Statement {
    return sql`
      INSERT INTO cloud_files AS known (connection_id, external_file_id, path, version, sync_status, error, document_id)
      VALUES (${settings.connection_id}, ${file.id}, ${file.path}, ${file.version}, ${status}, ${error}, ${documentId})
      ON CONFLICT (workspace_id, connection_id, external_file_id) DO UPDATE SET
        path = excluded.path, version = excluded.version, sync_status = excluded.sync_status,
        error = excluded.error, document_id = coalesce(excluded.document_id, known.document_id), synced_at = now()`;
  }
}
