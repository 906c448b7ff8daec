import { Injectable } from '@nestjs/common';
import { StoredJournal } from '#agents/agents';
import type { WaitingJob } from '#agents/approvals';
import { UsageMeter } from '#ai/models';
import { Database, json, sql, Statement } from '#platform/database';
import { type JobRow, Lease } from '#platform/queue';
import { SendMessageDto } from './message.dto.js';

/** What it takes to go on with an answer. */
export interface SuspendedTurn {
  readonly sent: SendMessageDto;
  readonly agentId: number;
  readonly reason?: string;
}

export interface SuspendedAnswerRow extends JobRow {
  readonly message_id: number;
  readonly chat_id: number;
  readonly turn: SuspendedTurn;
}

export function waitingAnswerOf(messageId: number | null): WaitingJob {
  return { table: 'suspended_answers', where: sql`message_id = ${messageId}` };
}

/** The answers that have waited for an approval, and their journals. */
@Injectable()
export class SuspendedAnswerRepository {
  constructor(private readonly database: Database) {}

  createJournal(
    messageId: number,
    lease: Pick<Lease, 'writeWhileHeld'>,
    meter: UsageMeter,
  ): StoredJournal {
    const owner = {
      table: 'answer_calls',
      columns: { message_id: messageId },
      identity: `message ${messageId}`,
      attempt: 1,
    };
    return new StoredJournal(this.database, lease, owner, meter);
  }

  /** For an answer that its caller waits for. Its calls are written only if it comes to be suspended. */
  createUnwrittenJournal(messageId: number): { journal: StoredJournal; writes: Statement[] } {
    const writes: Statement[] = [];
    const writeWhileHeld = (...statements: Statement[]): Promise<void> =>
      Promise.resolve(void writes.push(...statements));
    return {
      writes,
      journal: this.createJournal(messageId, { writeWhileHeld }, new UsageMeter({})),
    };
  }

  buildInsertSql(
    chatId: number,
    messageId: number,
    turn: SuspendedTurn,
    dueAt: number | undefined,
  ): Statement {
    return sql`
      INSERT INTO suspended_answers (message_id, chat_id, turn, due_at)
      VALUES (${messageId}, ${chatId}, ${json(turn)}, ${dueAt && new Date(dueAt)})`;
  }

  /** Its journal goes with it. */
  buildDeleteSql(messageId: number): Statement {
    return sql`DELETE FROM suspended_answers WHERE message_id = ${messageId}`;
  }
}
