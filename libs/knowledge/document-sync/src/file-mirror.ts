import { Injectable } from '@nestjs/common';
import {
  DocumentIntake,
  type DocumentRow,
  Documents,
  fileTooLarge,
  MAX_FILE_BYTES,
  type StoredFile,
  within,
} from '#knowledge/documents';
import { typeNamedBy } from '#knowledge/extraction';
import { Database, sql, type Statement, type Transaction } from '#platform/database';
import { ApiError } from '#platform/http';
import { type Account, CloudDrives, type CloudFile } from './drives/cloud-drives.js';
import type { FileStatus, SettingsRow } from './sync.rows.js';

const MAX_NAME = 255;

/** One sync at work. */
export interface Sync {
  readonly settings: SettingsRow;
  readonly account: Account;
  /** Throws unless this worker still has the job, and holds it to the end of the transaction. */
  readonly fence: (transaction: Transaction) => Promise<void>;
}

/** The file is at fault, so that trying again is useless until it changes. */
function isUnfit(error: ApiError): boolean {
  return error.particulars.param === 'file';
}

/** Spares the download of what would be refused. */
function requireFit({ name, size = 0 }: CloudFile): void {
  if (size > MAX_FILE_BYTES) throw fileTooLarge();
  if (typeNamedBy(name)) return;
  const advice = /\.(doc|xls)$/i.test(name) ? ` Save it as ${name.slice(-4).toLowerCase()}x.` : '';
  throw new ApiError(
    'invalid_request',
    `Its name is not that of a type that can be read.${advice}`,
    { param: 'file' },
  );
}

/** A condition on `documents`: it came from the cloud, and no file has it but perhaps `except`. */
function isUnshared(except: Statement): Statement {
  return sql`source = 'cloud' AND NOT EXISTS (
    SELECT FROM cloud_files WHERE document_id = documents.id AND NOT (${except}))`;
}

/** A condition on `documents`: it is the one that this file, and no other, has. */
function isOwnOf(row: Statement): Statement {
  return sql`id = (SELECT document_id FROM cloud_files WHERE ${row}) AND ${isUnshared(row)}`;
}

function rowOf({ settings }: Sync, fileId: string): Statement {
  return sql`connection_id = ${settings.connection_id} AND external_file_id = ${fileId}`;
}

/** Makes the documents follow one file in the cloud. Files with the same bytes share a document. */
@Injectable()
export class FileMirror {
  constructor(
    private readonly database: Database,
    private readonly drives: CloudDrives,
    private readonly intake: DocumentIntake,
    private readonly documents: Documents,
  ) {}

  /** If that fails, the document of its earlier version stays. */
  async update(sync: Sync, file: CloudFile): Promise<{ status: FileStatus; error?: ApiError }> {
    try {
      requireFit(file);
      await this.requireRoom(sync, file);
      const local = await this.drives.download(sync.account, file);
      await this.intake
        .store({ filename: file.name }, local, (stored, transaction) =>
          this.link(sync, file, stored, transaction),
        )
        .finally(() => local.discard());
      return { status: 'synced' };
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      const status = isUnfit(error) ? 'skipped' : 'failed';
      await this.database.transaction(async (transaction) => {
        await sync.fence(transaction);
        await transaction.query(this.record(sync, file, status, error.message));
      });
      return { status, error };
    }
  }

  async remove(sync: Sync, fileId: string): Promise<void> {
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

  /** Spares the download, unless the file may replace its document, or share one of its size. */
  private requireRoom(sync: Sync, { id, size }: CloudFile): Promise<void> {
    return this.database.transaction((transaction) =>
      this.intake.requireRoom(transaction).catch(async (error: unknown) => {
        if (!(error instanceof ApiError)) throw error;
        const places = await transaction.query(sql`
          SELECT FROM documents WHERE ${isOwnOf(rowOf(sync, id))}
          UNION ALL SELECT FROM documents WHERE ${within()} AND file_size = ${size} LIMIT 1`);
        if (places.length === 0) throw error;
      }),
    );
  }

  private async link(
    sync: Sync,
    file: CloudFile,
    stored: StoredFile,
    transaction: Transaction,
  ): Promise<DocumentRow> {
    await sync.fence(transaction);
    const filename = file.name.slice(-MAX_NAME).toWellFormed().normalize();
    const fields = { filename, tags: sync.settings.tags, source: 'cloud' } as const;
    const ours = rowOf(sync, file.id);
    const twin = await this.intake.twinOf(stored, fields, transaction);
    const [old] = await transaction.query(sql<DocumentRow>`
      SELECT * FROM documents WHERE ${isOwnOf(ours)} FOR UPDATE`);
    const document =
      twin ??
      (await (old
        ? this.intake.replace(old, filename, stored, transaction)
        : this.intake.insert(fields, stored, transaction)));
    await transaction.query(this.record(sync, file, 'synced', null, document.id));
    if (old?.id === document.id)
      await transaction.query(
        sql`UPDATE documents SET filename = ${filename} WHERE id = ${old.id}`,
      );
    else if (old) await this.documents.deleteWhere(sql`id = ${old.id}`, transaction);
    return document;
  }

  private record(
    { settings }: Sync,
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
