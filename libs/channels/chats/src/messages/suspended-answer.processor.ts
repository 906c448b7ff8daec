import { Injectable } from '@nestjs/common';
import { AgentLookupService } from '#agents/agents';
import {
  Approval,
  ApprovalRepository,
  ApprovalsService,
  buildWakeIfDecidedSql,
  buildWakeJobSql,
  type DecisionListener,
  DecisionListenerRegistry,
} from '#agents/approvals';
import { addUsage, TokenUsage, UsageMeter } from '#ai/models';
import { Database, sql, Statement } from '#platform/database';
import { ApiError } from '#platform/http';
import { JobQueue, JobService, Lease } from '#platform/queue';
import { ChatMessagesRepository, type StoredAnswer } from './chat-messages.repository.js';
import { ChatReplyBuilder } from './chat-reply-builder.js';
import { ChatReplyService } from './chat-reply.service.js';
import {
  SuspendedAnswerRepository,
  type SuspendedAnswerRow,
  waitingAnswerOf,
} from './suspended-answer.repository.js';

const MAX_INTERRUPTIONS = 5;
/** A job's commit must set something, and all of this job's state is in other rows. */
const NO_CHANGE = sql`turn = turn`;

/** Goes on with a chat's answer once a person has decided on its tool call. */
@Injectable()
export class SuspendedAnswerProcessor implements DecisionListener {
  private readonly queue: JobQueue<SuspendedAnswerRow>;

  constructor(
    private readonly database: Database,
    private readonly rows: SuspendedAnswerRepository,
    private readonly messages: ChatMessagesRepository,
    private readonly replies: ChatReplyService,
    private readonly agentLookup: AgentLookupService,
    private readonly approvals: ApprovalsService,
    private readonly approvalRows: ApprovalRepository,
    listeners: DecisionListenerRegistry,
    jobs: JobService,
  ) {
    listeners.register(this);
    const error = "Workers broke off this answer again and again. The server's log says why.";
    this.queue = jobs.define<SuspendedAnswerRow>(
      { table: 'suspended_answers', key: 'message_id', concurrency: 50, maxExtraSlots: Infinity },
      (lease, row) => this.resume(lease, row),
      {
        maxInterruptions: MAX_INTERRUPTIONS,
        giveUp: (lease, row) =>
          this.finish(lease, row, { status: 'failed', content: '', error }, []),
      },
    );
  }

  owns({ message_id }: Approval): boolean {
    return message_id !== null;
  }

  async applyDecision({ message_id }: Approval, decision: Statement): Promise<void> {
    await this.database.write(buildWakeJobSql(waitingAnswerOf(message_id)), decision);
    this.queue.wake();
  }

  private async resume(lease: Lease, row: SuspendedAnswerRow): Promise<void> {
    const { chat_id: chatId, message_id: answerId, turn } = row;
    await lease.commit(NO_CHANGE, 'continue', this.messages.buildResumeAnswerSql(chatId, answerId));
    const { history, usage } = await this.messages.loadForResume(chatId, answerId);
    const meter = new UsageMeter({ agentId: turn.agentId });
    const journal = this.rows.createJournal(answerId, lease, meter);
    const approvals = this.approvals.createGate({ chat_id: chatId, message_id: answerId });
    const reply = new ChatReplyBuilder();
    const usageSoFar = (): TokenUsage => addUsage(usage, meter.total);
    let answer: StoredAnswer;
    try {
      const agent = await this.agentLookup.requireActive(turn.agentId);
      const call = { signal: lease.signal, meter, journal, approvals };
      answer = await this.replies.write(
        { ...turn, chatId, answerId, agent, history },
        reply,
        call,
        usageSoFar,
      );
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      answer = reply.toAnswer('failed', { error: error.message, usage: usageSoFar() });
    }
    if (answer.status !== 'waiting')
      return this.finish(lease, row, answer, journal.listUnwrittenUsage());
    await lease.commit(
      NO_CHANGE,
      approvals.continuation,
      this.messages.buildUpdateAnswerSql(chatId, answerId, answer),
      ...journal.listUnwrittenUsage(),
      ...(await approvals.listWrites()),
      buildWakeIfDecidedSql(waitingAnswerOf(answerId), approvals.pending),
    );
  }

  private finish(
    lease: Lease,
    { chat_id, message_id }: SuspendedAnswerRow,
    answer: StoredAnswer,
    usageWrites: Statement[],
  ): Promise<void> {
    return lease.commit(
      NO_CHANGE,
      'done',
      this.messages.buildUpdateAnswerSql(chat_id, message_id, answer),
      this.approvalRows.buildCancelSql({ chat_id, message_id }),
      this.rows.buildDeleteSql(message_id),
      ...usageWrites,
    );
  }
}
