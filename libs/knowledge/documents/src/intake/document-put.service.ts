import { Injectable } from '@nestjs/common';
import { MEDIA_TYPES } from '#knowledge/extraction';
import { Database, sql, type Statement, type Transaction } from '#platform/database';
import {
  ApiError,
  type HttpRequest,
  invalidRequest,
  notFound,
  parseJsonBody,
  validateDto,
} from '#platform/http';
import type { TempFile } from '#platform/storage';
import { checkFields, type DocumentFieldsDto } from '../document-fields.js';
import { ExternalIdParam, PutExternalDocumentDto, TEXT_CONTENT_TYPES } from '../document.dto.js';
import { type DocumentRow, inCollection } from '../document.row.js';
import { documentView, type DocumentView } from '../document.view.js';
import { DocumentsService } from '../documents.service.js';
import { DocumentIntakeService, type StoredFile } from './document-intake.service.js';
import { DocumentUpdateService } from './document-update.service.js';
import { DocumentUploadService, type Upload } from './document-upload.service.js';

export interface PutResult {
  readonly document: DocumentView;
  readonly isNew: boolean;
}

async function findAndLock(
  condition: Statement,
  transaction: Transaction,
): Promise<DocumentRow | undefined> {
  const [row] = await transaction.query(sql<DocumentRow>`
    SELECT * FROM documents WHERE ${condition} AND ${inCollection()} FOR NO KEY UPDATE`);
  return row;
}

function extensionOf(mediaType: string | undefined): string | undefined {
  return Object.entries(TEXT_CONTENT_TYPES).find(([type]) => type === mediaType)?.[1];
}

/** A failed document is read again, since the cause may have passed. */
function isUnchanged(old: DocumentRow, { filename, encoding }: Upload, file: TempFile): boolean {
  const typeIn = (name: string): string | undefined => /\.\w+$/.exec(name)?.[0].toLowerCase();
  return (
    old.content_hash === file.sha256 &&
    old.status !== 'failed' &&
    old.declared_encoding === (encoding ?? null) &&
    typeIn(old.filename) === typeIn(filename)
  );
}

/** Changes a document's fields or its file, by Galley's id or by the caller's own. */
@Injectable()
export class DocumentPutService {
  constructor(
    private readonly database: Database,
    private readonly documents: DocumentsService,
    private readonly intake: DocumentIntakeService,
    private readonly uploads: DocumentUploadService,
    private readonly updates: DocumentUpdateService,
  ) {}

  async getExternal(externalId: string): Promise<DocumentView> {
    const { external_id } = validateDto(ExternalIdParam, { external_id: externalId });
    const document = await this.documents.findByExternalId(external_id);
    if (!document) throw notFound('document with the external id', external_id);
    return document;
  }

  async deleteExternal(externalId: string): Promise<void> {
    await this.documents.delete((await this.getExternal(externalId)).id);
  }

  updateFields(id: number, fields: DocumentFieldsDto): Promise<DocumentView> {
    return this.database.transaction(async (transaction) => {
      const old = await findAndLock(sql`id = ${id}`, transaction);
      if (!old) throw notFound('document', id);
      return documentView(await this.updates.updateFields(old, checkFields(fields), transaction));
    });
  }

  async replaceFile(id: number, request: HttpRequest): Promise<DocumentView> {
    if ((await this.documents.get(id)).source !== 'upload')
      throw new ApiError('invalid_state', `Document ${id} is synced, so change it at its source.`);
    const { document } = await this.uploads.withForm(request, (upload, file) =>
      this.putFile(sql`id = ${id}`, upload, file, () => Promise.reject(notFound('document', id))),
    );
    return document;
  }

  async putExternal(externalId: string, request: HttpRequest): Promise<PutResult> {
    const { external_id } = validateDto(ExternalIdParam, { external_id: externalId });
    const put = (upload: Upload, file: TempFile): Promise<PutResult> =>
      this.putFile(sql`external_id = ${external_id}`, upload, file, async (stored, transaction) => {
        // Another request may be adding it, and there is no row yet to lock.
        await transaction.advisoryLock(`external document ${external_id}`);
        const rival = await findAndLock(sql`external_id = ${external_id}`, transaction);
        return rival
          ? undefined
          : this.intake.insert({ ...upload, external_id }, stored, transaction);
      });
    if (request.isMultipart()) return this.uploads.withForm(request, put);

    const { content, content_type, ...given } = validateDto(
      PutExternalDocumentDto,
      parseJsonBody(request.body as Buffer | undefined),
    );
    const fields = checkFields(given);
    const old = await this.documents.findByExternalId(external_id);
    if (content === undefined) {
      if (!old)
        throw new ApiError(
          'not_found',
          'No document has that external id. To add one, send content or a file.',
        );
      if (content_type) throw invalidRequest('content_type', 'needs content');
      return { document: await this.updateFields(old.id, fields), isNew: false };
    }
    const presentType = Object.entries(MEDIA_TYPES).find(([type]) => type === old?.file_type)?.[1];
    const extension = extensionOf(content_type ?? presentType) ?? '.md';
    const name = fields.filename ?? old?.filename ?? external_id.normalize();
    const filename =
      name
        .replace(/\.(md|txt|html?|csv|json|xml|pdf|docx|xlsx)$/i, '')
        .slice(0, 250)
        .toWellFormed() + extension;
    const file = await this.intake.receiveFile(Buffer.from(content));
    return put({ ...fields, filename }, file).finally(() => file.discard());
  }

  /** `add` runs when there is no such document. It returns undefined if there is one by then. */
  private async putFile(
    which: Statement,
    upload: Upload,
    file: TempFile,
    add: (stored: StoredFile, transaction: Transaction) => Promise<DocumentRow | undefined>,
  ): Promise<PutResult> {
    const keep = (old: DocumentRow, transaction: Transaction): Promise<DocumentRow> =>
      this.updates.updateFields(old, checkFields(upload), transaction);
    const kept = await this.database.transaction(async (transaction) => {
      const old = await findAndLock(which, transaction);
      return old && isUnchanged(old, upload, file) ? keep(old, transaction) : undefined;
    });
    if (kept) return { document: documentView(kept), isNew: false };

    let isNew = false;
    const row = await this.intake.storeFile(upload, file, async (stored, transaction) => {
      for (;;) {
        const old = await findAndLock(which, transaction);
        if (old && isUnchanged(old, upload, file)) return keep(old, transaction);
        if (old) return this.updates.replaceFile(old, upload, stored, transaction);
        const added = await add(stored, transaction);
        isNew = added !== undefined;
        if (added) return added;
      }
    });
    return { document: documentView(row), isNew };
  }
}
