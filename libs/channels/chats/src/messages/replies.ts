import { Injectable } from '@nestjs/common';
import { type Agent, AgentRoster, AgentRouter, AgentRuntime } from '#agents/agents';
import { blameModel, Budget, Metering, ModelError, type UsageMeter } from '#ai/models';
import { AGENT_NAME, LiveScoring } from '#ai/prompts';
import { ApiError, EventStreamResponse } from '#platform/http';
import { Logger } from '#platform/observability';
import { Chats } from '../chats.js';
import { FileContext } from '../files/file-context.js';
import { ChatMessages, type Exchange, SAVE_MILLISECONDS } from './chat-messages.js';
import { FollowUps } from './follow-ups.js';
import type { SendMessageDto } from './message.dto.js';
import { type MessageDetails, type MessageView, ReplyView } from './message.view.js';
import { Reply } from './reply.js';

interface Turn extends Exchange {
  readonly chatId: number;
  readonly sent: SendMessageDto;
  readonly agent: Agent;
  /** Why the router picked it. */
  readonly reason?: string;
}

/** Answers a chat's message. Whatever was written is kept, however the answer ends. */
@Injectable()
export class Replies {
  constructor(
    private readonly chats: Chats,
    private readonly messages: ChatMessages,
    private readonly roster: AgentRoster,
    private readonly router: AgentRouter,
    private readonly runtime: AgentRuntime,
    private readonly files: FileContext,
    private readonly followUps: FollowUps,
    private readonly liveScoring: LiveScoring,
    private readonly budget: Budget,
    private readonly metering: Metering,

    private readonly logger: Logger,
  ) {}

  /** Picks the agent, and stores the message with an empty answer. */
  async beginTurn(chatId: number, sent: SendMessageDto, signal: AbortSignal): Promise<Turn> {
    const { agent_id } = await this.chats.get(chatId);
    await this.budget.requireRoom();
    const picked: { agent_id: number; reason?: string } =
      agent_id === null
        ? await this.router.route(sent.content, signal, await this.messages.lastAgentOf(chatId))
        : { agent_id };
    const agent = await this.roster.requireActive(picked.agent_id);
    const exchange = await this.messages.begin(chatId, sent.content, sent.parent_id, agent.id);
    return { ...exchange, chatId, sent, agent, reason: picked.reason };
  }

  async respond(turn: Turn, signal: AbortSignal): Promise<ReplyView | EventStreamResponse> {
    if (turn.sent.stream) {
      return new EventStreamResponse(async (events) => {
        await this.answer(turn, new Reply(events), events.signal);
        events.finish();
      });
    }
    const reply = new Reply();
    await this.answer(turn, reply, signal);
    return reply.view;
  }

  private answer(turn: Turn, reply: Reply, signal: AbortSignal): Promise<void> {
    return this.metering.around({ agentId: turn.agent.id }, async (meter) => {
      const save = (status: MessageView['status'], details?: MessageDetails): Promise<void> => {
        const { message: content, ...rest } = reply.view;
        return this.messages.save(turn.chatId, turn.answerId, {
          status,
          content,
          usage: meter.total,
          ...rest,
          ...details,
        });
      };
      const saving = setInterval(() => {
        save('writing').catch((err: unknown) => this.logger.warn({ err }, 'cannot save an answer'));
      }, SAVE_MILLISECONDS);
      try {
        await save('completed', await this.write(turn, reply, { signal, meter }).catch(blameModel));
      } catch (cause) {
        const error = cause instanceof ApiError ? cause.message : 'Galley failed.';
        await (signal.aborted ? save('interrupted') : save('failed', { error }));
        throw cause;
      } finally {
        clearInterval(saving);
      }
    });
  }

  private async write(
    { chatId, sent, agent, reason, history }: Turn,
    reply: Reply,
    call: { signal: AbortSignal; meter: UsageMeter },
  ): Promise<MessageDetails> {
    if (reason) await reply.addStep(`Chose ${agent.name}. ${reason}`);
    const files = await this.files.for(chatId, sent.content);
    if (files.search) await reply.addStep("Searching the chat's files", [files.search]);
    await reply.addStep(`Asking ${agent.name}`);
    const { instructions, tools } = files;
    const messages = [...files.messages, { role: 'user', content: sent.content } as const];
    const { text, model, truncated, sources, systemPrompt } = await this.runtime.answer(
      agent,
      { instructions, tools, history, messages },
      { ...call, observer: reply },
    );
    if (reply.view.message.trim() === '') {
      throw new ModelError('empty_output', 'The model gave an empty answer.', { transient: true });
    }
    // A later message cannot be judged without those before it.
    if (systemPrompt && history.length === 0) {
      const variables = { [AGENT_NAME]: agent.name, ...agent.persona?.variables };
      this.liveScoring.offer(systemPrompt, { input: sent.content, output: text, variables });
    }
    await reply.setSources(files.sourcesWith(sources));
    if (sent.include_follow_ups)
      await reply.setFollowUps(await this.followUps.after(sent.content, text, agent, call));
    return { model, truncated };
  }
}
