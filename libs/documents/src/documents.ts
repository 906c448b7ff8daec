import { Injectable } from '@nestjs/common';
import { hash, randomUUID } from 'node:crypto';
import { Database, type Transaction } from '#database';
import { invalidRequest, notFound, type Page, pageOf, type PageQuery } from '#http';
import { FileStore } from '#storage';
import { PlanLimits } from '#workspaces';
import { DocumentProcessing } from './document-processing.js';
import { Document } from './document.entity.js';
import { type DocumentView, documentView, type UploadView } from './document.view.js';
import type { Upload } from './read-upload.js';

function fileTypeOf(filename: string): string {
  if (/\.(md|markdown)$/i.test(filename)) return 'markdown';
  if (/\.(txt|text)$/i.test(filename)) return 'text';
  throw invalidRequest('file', 'must be text or Markdown, named .txt or .md');
}

@Injectable()
export class Documents {
  constructor(
    private readonly database: Database,
    private readonly files: FileStore,
    private readonly plan: PlanLimits,
    private readonly processing: DocumentProcessing,
  ) {}

  /** The file is stored before its row, so that an accepted document always has one. */
  async add({ filename, description, bytes }: Upload): Promise<UploadView> {
    const fileType = fileTypeOf(filename);
    const filePath = `documents/${randomUUID()}`;
    const contentHash = hash('sha256', bytes, 'hex');
    const fields = { filename, description, fileType, filePath, contentHash };
    await this.files.write(filePath, bytes);
    let document: Document | undefined;
    try {
      document = await this.database.transaction((transaction) =>
        this.insertOrFind({ ...fields, fileSize: bytes.length }, transaction),
      );
    } finally {
      if (document?.filePath !== filePath) await this.files.remove(filePath);
    }
    this.processing.wake();
    return { ...documentView(document), duplicate: document.filePath !== filePath };
  }

  async list(query: PageQuery): Promise<Page<DocumentView>> {
    const [documents, total] = await this.database.transaction((transaction) =>
      transaction.repository(Document).findAndCount({ order: { id: 'DESC' }, ...query.window }),
    );
    return pageOf(query, documents.map(documentView), total);
  }

  async get(id: number): Promise<DocumentView> {
    return documentView(
      await this.database.transaction((transaction) => this.find(id, transaction)),
    );
  }

  async delete(id: number): Promise<void> {
    const { filePath } = await this.database.transaction(async (transaction) => {
      const document = await this.find(id, transaction);
      await transaction.repository(Document).delete({ id });
      return document;
    });
    await this.files.remove(filePath);
  }

  private async insertOrFind(
    fields: Partial<Document> & Pick<Document, 'contentHash'>,
    transaction: Transaction,
  ): Promise<Document> {
    const documents = transaction.repository(Document);
    const { contentHash } = fields;
    await transaction.lock(`document ${contentHash}`);
    const first = await documents.findOneBy({ contentHash });
    if (first) return first;
    await this.plan.requireRoomFor('documents', transaction, () => documents.count());
    await documents.insert({ ...fields, dueAt: () => 'now()' });
    return documents.findOneByOrFail({ contentHash });
  }

  private async find(id: number, transaction: Transaction): Promise<Document> {
    const document = await transaction.repository(Document).findOneBy({ id });
    if (!document) throw notFound('document', id);
    return document;
  }
}
