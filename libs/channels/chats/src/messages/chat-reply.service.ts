import { Injectable } from '@nestjs/common';
import {
  type Agent,
  AgentLookupService,
  AgentRouter,
  AgentRuntime,
  ApprovalPendingError,
  StoredJournal,
} from '#agents/agents';
import { ApprovalGate, ApprovalsService } from '#agents/approvals';
import {
  BudgetService,
  MeteringService,
  ModelError,
  rethrowAsApiError,
  TokenUsage,
  type UsageMeter,
} from '#ai/models';
import { AGENT_NAME, LiveScoringService } from '#ai/prompts';
import { ApiError, EventStreamResponse } from '#platform/http';
import { Logger } from '#platform/observability';
import { ChatsService } from '../chats.service.js';
import { ChatFileContextService } from '../files/chat-file-context.service.js';
import { ChatPicturesService } from '../files/chat-pictures.service.js';
import {
  ChatMessagesRepository,
  SAVE_MILLISECONDS,
  type StoredAnswer,
  type StoredTurn,
} from './chat-messages.repository.js';
import { ChatReplyBuilder } from './chat-reply-builder.js';
import { FollowUpQuestionsService } from './follow-up-questions.service.js';
import type { SendMessageDto } from './message.dto.js';
import { ChatReplyView, type MessageDetails } from './message.view.js';
import { SuspendedAnswerRepository } from './suspended-answer.repository.js';

interface ReplyCall {
  readonly signal: AbortSignal;
  readonly meter: UsageMeter;
  readonly journal: StoredJournal;
  readonly approvals: ApprovalGate;
}

interface ChatTurn extends Omit<StoredTurn, 'questionId'> {
  readonly chatId: number;
  readonly sent: SendMessageDto;
  readonly agent: Agent;
  /** Why the router picked it. */
  readonly reason?: string;
}

/** Answers a chat's message. Whatever was written is kept, however the answer ends. */
@Injectable()
export class ChatReplyService {
  constructor(
    private readonly chats: ChatsService,
    private readonly messages: ChatMessagesRepository,
    private readonly agentLookup: AgentLookupService,
    private readonly router: AgentRouter,
    private readonly runtime: AgentRuntime,
    private readonly files: ChatFileContextService,
    private readonly pictures: ChatPicturesService,
    private readonly followUps: FollowUpQuestionsService,
    private readonly liveScoring: LiveScoringService,
    private readonly budget: BudgetService,
    private readonly metering: MeteringService,
    private readonly approvals: ApprovalsService,
    private readonly suspended: SuspendedAnswerRepository,

    private readonly logger: Logger,
  ) {}

  /** Picks the agent, and stores the message with an empty answer. */
  async beginTurn(chatId: number, sent: SendMessageDto, signal: AbortSignal): Promise<ChatTurn> {
    const { agent_id } = await this.chats.get(chatId);
    await this.budget.requireBudget();
    const picked: { agent_id: number; reason?: string } =
      agent_id === null
        ? await this.router.pickAgent(
            sent.content,
            signal,
            await this.messages.findLastAgentId(chatId),
          )
        : { agent_id };
    const agent = await this.agentLookup.requireActive(picked.agent_id);
    const exchange = await this.messages.insertTurn(chatId, sent.content, sent.parent_id, agent.id);
    return { ...exchange, chatId, sent, agent, reason: picked.reason };
  }

  async respond(turn: ChatTurn, signal: AbortSignal): Promise<ChatReplyView | EventStreamResponse> {
    if (turn.sent.stream) {
      return new EventStreamResponse(async (events) => {
        await this.generateAndSave(turn, new ChatReplyBuilder(events), events.signal);
        events.finish();
      });
    }
    const reply = new ChatReplyBuilder();
    await this.generateAndSave(turn, reply, signal);
    return reply.view;
  }

  /**
   * Writes the answer, and saves it now and then. Returns it, completed or waiting for approvals,
   * for the caller to store. Throws an `ApiError`, or the reason of the signal.
   */
  async write(
    turn: ChatTurn,
    reply: ChatReplyBuilder,
    call: ReplyCall,
    usageSoFar: () => TokenUsage,
  ): Promise<StoredAnswer> {
    const saving = setInterval(() => {
      this.messages
        .updateAnswer(
          turn.chatId,
          turn.answerId,
          reply.toAnswer('writing', { usage: usageSoFar() }),
        )
        .catch((err: unknown) => this.logger.warn({ err }, 'cannot save an answer'));
    }, SAVE_MILLISECONDS);
    try {
      const details = await this.generate(turn, reply, call).catch(rethrowAsApiError);
      return reply.toAnswer('completed', { ...details, usage: usageSoFar() });
    } catch (error) {
      if (!(error instanceof ApprovalPendingError)) throw error;
      return reply.toAnswer('waiting', {
        pending_approvals: call.approvals.pending.map(({ id }) => id),
        usage: usageSoFar(),
      });
    } finally {
      clearInterval(saving);
    }
  }

  private generateAndSave(
    turn: ChatTurn,
    reply: ChatReplyBuilder,
    signal: AbortSignal,
  ): Promise<void> {
    const { chatId, answerId, sent, agent, reason } = turn;
    const approvals = this.approvals.createGate({ chat_id: chatId, message_id: answerId });
    const { journal, writes } = this.suspended.createUnwrittenJournal(answerId);
    return this.metering.runAndRecordUsage({ agentId: agent.id }, async (meter) => {
      try {
        const answer = await this.write(
          turn,
          reply,
          { signal, meter, journal, approvals },
          () => meter.total,
        );
        if (!answer.pending_approvals) {
          await this.messages.updateAnswer(chatId, answerId, answer);
          return;
        }
        const job = this.suspended.buildInsertSql(
          chatId,
          answerId,
          { sent, agentId: agent.id, reason },
          approvals.nextExpiry,
        );
        await this.messages.updateAnswer(
          chatId,
          answerId,
          answer,
          job,
          ...writes,
          ...(await approvals.listWrites()),
        );
        await reply.setPendingApprovals(answer.pending_approvals);
      } catch (cause) {
        const error = cause instanceof ApiError ? cause.message : 'Galley failed.';
        const usage = meter.total;
        await this.messages.updateAnswer(
          chatId,
          answerId,
          signal.aborted
            ? reply.toAnswer('interrupted', { usage })
            : reply.toAnswer('failed', { error, usage }),
        );
        throw cause;
      }
    });
  }

  private async generate(
    { chatId, sent, agent, reason, history }: ChatTurn,
    reply: ChatReplyBuilder,
    call: ReplyCall,
  ): Promise<MessageDetails> {
    if (reason) await reply.addStep(`Chose ${agent.name}. ${reason}`);
    const files = await this.files.build(chatId, sent.content, call.signal);
    if (files.search) await reply.addStep("Searching the chat's files", [files.search]);
    await reply.addStep(`Asking ${agent.name}`);
    const stepCount = reply.view.steps.length;
    const { instructions, tools } = files;
    const messages = [...files.messages, { role: 'user', content: sent.content } as const];
    const { text, model, reasoning, truncated, sources, systemPrompt } =
      await this.pictures.answerWithPictures(chatId, agent, files.files, {
        answer: (pictures) =>
          this.runtime.answer(
            agent,
            { instructions, tools, history, messages: [...pictures, ...messages] },
            { ...call, observer: reply },
          ),
        hasStarted: () => reply.view.message !== '' || reply.view.steps.length > stepCount,
        onLeftOut: () => reply.addStep('Leaving out the pictures, which the model does not take'),
      });
    if (reply.view.message.trim() === '') {
      throw new ModelError('empty_output', 'The model gave an empty answer.', { transient: true });
    }
    // A later message cannot be judged without those before it.
    if (systemPrompt && history.length === 0) {
      const variables = { [AGENT_NAME]: agent.name, ...agent.persona?.variables };
      this.liveScoring.sampleAnswerIfEligible(systemPrompt, {
        input: sent.content,
        output: text,
        variables,
      });
    }
    await reply.setSources(files.sourcesWith(sources));
    if (sent.include_follow_ups)
      await reply.setFollowUps(await this.followUps.suggest(sent.content, text, agent, call));
    return { model, reasoning, truncated };
  }
}
