import { Injectable } from '@nestjs/common';
import { type ChatMessage, NO_USAGE, TokenUsage } from '#ai/models';
import { Database, json, sql, type Statement, type Transaction } from '#platform/database';
import { invalidRequest, type Page, paginate, sqlRows } from '#platform/http';
import { ChatsService } from '../chats.service.js';
import type { ListMessagesQuery } from './message.dto.js';
import {
  type ChatMessageView,
  type MessageDetails,
  type MessageRow,
  messageView,
} from './message.view.js';

/**
 * An answer is saved this often while it is written. One with no recent save has lost its process.
 */
export const SAVE_MILLISECONDS = 2000;
const MAX_HISTORY = 200;
const MAX_BRANCH = 10_000;
const TITLE_CHARACTERS = 80;

const COLUMNS = sql`id, parent_id, role, content, agent_id, details, created_at,
  CASE WHEN status = 'writing' AND updated_at < now() - interval '30 seconds' THEN 'interrupted'
       ELSE status END AS status`;

/** The ids of a message and of those that lead to it. */
function branchTo(chatId: number, id: number | null, length: number): Statement {
  return sql`ARRAY(
    WITH RECURSIVE branch AS (
      SELECT id, parent_id, 1 AS depth FROM chat_messages WHERE chat_id = ${chatId} AND id = ${id}
      UNION ALL
      SELECT earlier.id, earlier.parent_id, depth + 1 FROM branch
      JOIN chat_messages AS earlier ON earlier.chat_id = ${chatId} AND earlier.id = branch.parent_id
      WHERE depth < ${length}
    ) SELECT id FROM branch)`;
}

export type StoredAnswer = Pick<ChatMessageView, 'status' | 'content'> & MessageDetails;

export interface StoredTurn {
  readonly questionId: number;
  readonly answerId: number;
  /** What came before, on this branch. */
  readonly history: ChatMessage[];
}

/** A chat's messages. They form a tree, in which each question has one answer. */
@Injectable()
export class ChatMessagesRepository {
  constructor(
    private readonly database: Database,
    private readonly chats: ChatsService,
  ) {}

  /** Oldest first. */
  async list(chatId: number, query: ListMessagesQuery): Promise<Page<ChatMessageView>> {
    await this.chats.get(chatId);
    const ofBranch = query.branch
      ? sql`id = ANY(${branchTo(chatId, query.branch, MAX_BRANCH)})`
      : sql`true`;
    const messages = sql<MessageRow>`
      SELECT ${COLUMNS} FROM chat_messages WHERE chat_id = ${chatId} AND ${ofBranch}`;
    return paginate(query, sqlRows(this.database, sql`id`, messages), messageView);
  }

  /** The agent that gave the newest answer. */
  async findLastAgentId(chatId: number): Promise<number | undefined> {
    const answer = await this.database.lookup(sql<{ agent_id: number | null }>`
      SELECT agent_id FROM chat_messages WHERE chat_id = ${chatId} ORDER BY id DESC LIMIT 1`);
    return answer?.agent_id ?? undefined;
  }

  /** Stores a question, and an empty answer to it. */
  insertTurn(
    chatId: number,
    content: string,
    parent: number | null | undefined,
    agentId: number,
  ): Promise<StoredTurn> {
    return this.database.transaction(async (transaction) => {
      await this.chats.findAndLock(chatId, transaction);
      const parentId =
        parent === null ? null : await this.resolveParentId(chatId, parent, transaction);
      const add = async (
        after: number | null,
        role: string,
        status: string,
        text: string,
        by: number | null,
      ): Promise<number> => {
        const [row] = await transaction.query(sql<{ id: number }>`
          INSERT INTO chat_messages (chat_id, parent_id, role, status, content, agent_id)
          VALUES (${chatId}, ${after}, ${role}, ${status}, ${json(text)}, ${by}) RETURNING id`);
        return (row as { id: number }).id;
      };
      const questionId = await add(parentId, 'user', 'completed', content, null);
      const answerId = await add(questionId, 'assistant', 'writing', '', agentId);
      await transaction.query(sql`
        UPDATE chats SET updated_at = now(),
          title = coalesce(title, left(${content.trim().replace(/\s+/g, ' ')}, ${TITLE_CHARACTERS}))
        WHERE id = ${chatId}`);
      return {
        questionId,
        answerId,
        history: await this.loadHistory(chatId, parentId, transaction),
      };
    });
  }

  /** Changes an answer that is still being written. */
  async updateAnswer(
    chatId: number,
    answerId: number,
    answer: StoredAnswer,
    ...alongside: Statement[]
  ): Promise<void> {
    await this.database.write(this.buildUpdateAnswerSql(chatId, answerId, answer), ...alongside);
  }

  buildUpdateAnswerSql(
    chatId: number,
    answerId: number,
    { status, content, ...details }: StoredAnswer,
  ): Statement {
    return sql`
      UPDATE chat_messages
      SET status = ${status}, content = ${json(content)}, details = ${json(details)}, updated_at = now()
      WHERE chat_id = ${chatId} AND id = ${answerId} AND status = 'writing'`;
  }

  /** Marks a suspended answer as being written again. */
  buildResumeAnswerSql(chatId: number, answerId: number): Statement {
    return sql`UPDATE chat_messages SET status = 'writing', updated_at = now() WHERE chat_id = ${chatId} AND id = ${answerId}`;
  }

  /** What came before a question, and what its answer has used so far. */
  loadForResume(
    chatId: number,
    answerId: number,
  ): Promise<{ history: ChatMessage[]; usage: TokenUsage }> {
    return this.database.transaction(async (transaction) => {
      const [row] = await transaction.query(sql<{
        before_id: number | null;
        details: MessageDetails;
      }>`
        SELECT question.parent_id AS before_id, answer.details FROM chat_messages AS answer
        JOIN chat_messages AS question ON question.chat_id = answer.chat_id AND question.id = answer.parent_id
        WHERE answer.chat_id = ${chatId} AND answer.id = ${answerId}`);
      return {
        history: await this.loadHistory(chatId, row?.before_id ?? null, transaction),
        usage: row?.details.usage ?? NO_USAGE,
      };
    });
  }

  private async resolveParentId(
    chatId: number,
    wanted: number | undefined,
    transaction: Transaction,
  ): Promise<number | null> {
    const [answer] = await transaction.query(sql<{ id: number }>`
      SELECT id FROM chat_messages WHERE chat_id = ${chatId} AND role = 'assistant'
        AND ${wanted === undefined ? sql`true` : sql`id = ${wanted}`}
      ORDER BY id DESC LIMIT 1`);
    if (answer || wanted === undefined) return answer?.id ?? null;
    throw invalidRequest('parent_id', 'must be the id of an answer in this chat, or null');
  }

  /**
   * Leaves out a question with an empty answer, because some providers require turns to alternate.
   */
  private async loadHistory(
    chatId: number,
    id: number | null,
    transaction: Transaction,
  ): Promise<ChatMessage[]> {
    const turns = await transaction.query(sql<Pick<MessageRow, 'role' | 'content'>>`
      SELECT role, content FROM chat_messages
      WHERE chat_id = ${chatId} AND id = ANY(${branchTo(chatId, id, MAX_HISTORY)}) ORDER BY id`);
    return turns.filter(({ content }, index) => content !== '' && turns[index + 1]?.content !== '');
  }
}
