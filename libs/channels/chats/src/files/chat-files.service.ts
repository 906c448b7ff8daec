import { Injectable } from '@nestjs/common';
import {
  type DocumentCollection,
  DocumentDownloadService,
  DocumentsService,
  DocumentUploadService,
} from '#knowledge/documents';
import { Config } from '#platform/config';
import { sql, type Transaction } from '#platform/database';
import {
  ApiError,
  type Download,
  type HttpRequest,
  type Page,
  type PageQuery,
} from '#platform/http';
import { collectionOf } from '../chat.entity.js';
import { ChatsService } from '../chats.service.js';
import { chatFileView, type ChatFileView } from './chat-file.view.js';

/** A chat's files: documents that no other chat, and no search of the workspace, can see. */
@Injectable()
export class ChatFilesService {
  constructor(
    private readonly chats: ChatsService,
    private readonly documents: DocumentsService,
    private readonly uploads: DocumentUploadService,
    private readonly downloads: DocumentDownloadService,
    private readonly config: Config,
  ) {}

  getDocumentCollection(chatId: number): DocumentCollection {
    const { maxFileBytes: maxBytes, maxFileCharacters: maxCharacters } = this.config.chats;
    const admit = (transaction: Transaction): Promise<void> =>
      this.requireCapacity(chatId, transaction);
    return { name: collectionOf(chatId), maxBytes, maxCharacters, requireCapacity: admit };
  }

  /**
   * Locks the chat until the transaction ends, so that no file can outlive it or exceed the limit.
   */
  async requireCapacity(chatId: number, transaction: Transaction, reserved = 0): Promise<void> {
    await this.chats.findAndLock(chatId, transaction);
    const { maxFiles } = this.config.chats;
    const [files] = await transaction.query(sql<{ count: number }>`
      SELECT count(*) FROM documents WHERE collection = ${collectionOf(chatId)}`);
    if ((files?.count ?? 0) + reserved < maxFiles) return;
    throw new ApiError('plan_limit_reached', `A chat holds up to ${maxFiles} files. Delete one.`);
  }

  async upload(
    chatId: number,
    request: HttpRequest,
  ): Promise<{ file: ChatFileView; isDuplicate: boolean }> {
    await this.chats.get(chatId);
    const document = await this.uploads.accept(request, this.getDocumentCollection(chatId));
    return { file: chatFileView(document), isDuplicate: document.duplicate };
  }

  /** Newest first. `documents` is the same as `items`. */
  async list(
    chatId: number,
    query: PageQuery,
  ): Promise<Page<ChatFileView> & { documents: ChatFileView[] }> {
    await this.chats.get(chatId);
    const page = await this.documents.list(query, collectionOf(chatId));
    const items = page.items.map(chatFileView);
    return { ...page, items, documents: items };
  }

  async download(chatId: number, id: number): Promise<Download> {
    return this.downloads.open(await this.documents.get(id, collectionOf(chatId)));
  }

  delete(chatId: number, id: number): Promise<void> {
    return this.documents.delete(id, collectionOf(chatId));
  }
}
