import { Injectable } from '@nestjs/common';
import { Raw } from 'typeorm';
import { DocumentsService } from '#knowledge/documents';
import { currentActorName } from '#platform/context';
import { Database, type Transaction, violatedConstraint } from '#platform/database';
import {
  entityRows,
  invalidRequest,
  notFound,
  type Page,
  type PageQuery,
  paginate,
} from '#platform/http';
import { type ChatDto, chatView, type ChatView } from './chat.dto.js';
import { Chat, collectionOf } from './chat.entity.js';

function explainUnknownAgent(error: unknown): never {
  if (violatedConstraint(error) !== 'chats_agent_known') throw error;
  throw invalidRequest('agent_id', 'names no agent. See GET /api/agents');
}

@Injectable()
export class ChatsService {
  constructor(
    private readonly database: Database,
    private readonly documents: DocumentsService,
  ) {}

  create({ agent_id: agentId = null, title }: ChatDto): Promise<ChatView> {
    return this.database.transaction(async (transaction) => {
      const chats = transaction.repository(Chat);
      const chat = chats.create({ agentId, title: title ?? null, createdBy: currentActorName() });
      return chatView(await chats.save(chat).catch(explainUnknownAgent));
    });
  }

  /** The last one used comes first. */
  list(query: PageQuery): Promise<Page<ChatView>> {
    // The condition of the index that lists them.
    const where = { id: Raw((id) => `${id} > 0`) };
    const chats = entityRows(this.database, Chat, {
      where,
      order: { updatedAt: 'DESC', id: 'DESC' },
    });
    return paginate(query, chats, chatView);
  }

  async get(id: number): Promise<ChatView> {
    const chat = await this.database.transaction((transaction) =>
      transaction.repository(Chat).findOneBy({ id }),
    );
    if (!chat) throw notFound('chat', id);
    return chatView(chat);
  }

  update(id: number, { agent_id: agentId, title }: ChatDto): Promise<ChatView> {
    return this.database.transaction(async (transaction) => {
      const changes = { agentId, title, updatedAt: new Date() };
      await transaction.repository(Chat).update({ id }, changes).catch(explainUnknownAgent);
      return chatView(await this.findAndLock(id, transaction));
    });
  }

  delete(id: number): Promise<void> {
    return this.database.transaction(async (transaction) => {
      await this.findAndLock(id, transaction);
      await this.documents.deleteCollection(collectionOf(id), transaction);
      await transaction.repository(Chat).delete({ id });
    });
  }

  async findAndLock(id: number, transaction: Transaction): Promise<Chat> {
    const chat = await transaction
      .repository(Chat)
      .findOne({ where: { id }, lock: { mode: 'for_no_key_update' } });
    if (!chat) throw notFound('chat', id);
    return chat;
  }
}
