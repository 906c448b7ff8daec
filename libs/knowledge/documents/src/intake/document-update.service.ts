import { isDeepStrictEqual } from 'node:util';
import { Injectable } from '@nestjs/common';
import { json, sql, type Statement, type Transaction } from '#platform/database';
import type { DocumentFieldsDto } from '../document-fields.js';
import type { DocumentRow } from '../document.row.js';
import type { Metadata } from '../metadata/metadata.js';
import { DocumentProcessor } from '../processing/document.processor.js';
import { FileDeletionProcessor } from '../processing/file-deletion.processor.js';
import { PartIndexRegistry } from '../processing/part-index.registry.js';
import type { StoredFile } from './document-intake.service.js';

/** The keys on which the searched metadata agrees with that. It passes no filter that either fails. */
function commonWith(metadata: Metadata): Statement {
  return sql`(
    SELECT coalesce(jsonb_object_agg(key, value), '{}') FROM jsonb_each(searched_metadata)
    WHERE ${json(metadata)}::jsonb -> key = value)`;
}

/** Changes documents that exist. The caller has locked the row. */
@Injectable()
export class DocumentUpdateService {
  constructor(
    private readonly processing: DocumentProcessor,
    private readonly discarded: FileDeletionProcessor,
    private readonly indexes: PartIndexRegistry,
  ) {}

  /** Text that a new file is about to replace may be hidden by this, but is shown to nobody new. */
  async updateFields(
    old: DocumentRow,
    fields: DocumentFieldsDto,
    transaction: Transaction,
  ): Promise<DocumentRow> {
    if (isDeepStrictEqual({ ...old, ...fields }, { ...old })) return old;
    const { metadata = old.metadata } = fields;
    const searched = isDeepStrictEqual(metadata, old.metadata)
      ? sql`searched_metadata`
      : old.text_is_outdated
        ? commonWith(metadata)
        : sql`${json(metadata)}`;
    const row = await this.write(old, fields, sql`searched_metadata = ${searched}`, transaction);
    if (row.filename !== old.filename || row.title !== old.title)
      for (const index of this.indexes.getAll()) await index.rename?.(old.id, transaction);
    return row;
  }

  /** As `updateFields` does, for many documents at once. */
  async setMetadata(
    condition: Statement,
    metadata: Metadata,
    transaction: Transaction,
  ): Promise<void> {
    await transaction.query(sql`
      UPDATE documents SET metadata = ${json(metadata)}, updated_at = now(),
        searched_metadata = CASE WHEN text_is_outdated THEN ${commonWith(metadata)} ELSE ${json(metadata)}::jsonb END
      WHERE ${condition}`);
  }

  /** Until the new file is read, search finds the old text, and filters go by the old metadata. */
  async replaceFile(
    old: DocumentRow,
    { encoding, ...fields }: DocumentFieldsDto & { encoding?: string },
    file: StoredFile,
    transaction: Transaction,
  ): Promise<DocumentRow> {
    const changes = sql`file_type = ${file.type}, file_size = ${file.size}, file_path = ${file.path},
      content_hash = ${file.sha256}, declared_encoding = ${encoding}, text_is_outdated = true`;
    await this.write(old, fields, changes, transaction);
    await this.discarded.enqueue([old.file_path], transaction);
    return (await this.processing.restart(sql`id = ${old.id}`, transaction)) ?? old;
  }

  private async write(
    old: DocumentRow,
    fields: DocumentFieldsDto,
    changes: Statement,
    transaction: Transaction,
  ): Promise<DocumentRow> {
    const { filename, description, tags, title, source_url, metadata } = { ...old, ...fields };
    const [row] = await transaction.query(sql<DocumentRow>`
      UPDATE documents SET filename = ${filename}, description = ${description}, tags = ${tags},
        title = ${title}, source_url = ${source_url}, metadata = ${json(metadata)}, updated_at = now(), ${changes}
      WHERE id = ${old.id} RETURNING *`);
    return row as DocumentRow;
  }
}
