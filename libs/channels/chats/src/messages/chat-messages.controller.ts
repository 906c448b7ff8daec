import { Body, Controller, Get, Param, Post, Query, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { ApiEndpoint, disconnectSignal, EventStreamService, type Page } from '#platform/http';
import { Requires } from '#tenancy/access';
import { CHAT_ID } from '../chat.dto.js';
import { ChatMessagesRepository } from './chat-messages.repository.js';
import { ChatReplyService } from './chat-reply.service.js';
import { ListMessagesQuery, SendMessageDto } from './message.dto.js';
import { ChatMessageView, ChatReplyView } from './message.view.js';

@ApiTags('Chats')
@Controller('api/chats/:id/messages')
export class ChatMessagesController {
  constructor(
    private readonly messages: ChatMessagesRepository,
    private readonly replies: ChatReplyService,
    private readonly streams: EventStreamService,
  ) {}

  @Post()
  @Requires('editor')
  @ApiEndpoint(200, 'Send a message, and get its answer', ChatReplyView)
  async send(
    @Param('id', CHAT_ID) id: number,
    @Body() body: SendMessageDto,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const signal = disconnectSignal(reply);
    const turn = await this.replies.beginTurn(id, body, signal);
    reply.headers({ 'x-message-id': turn.answerId, 'x-agent-id': turn.agent.id });
    await this.streams.send(reply, await this.replies.respond(turn, signal));
  }

  @Get()
  @Requires('viewer')
  @ApiEndpoint(200, "List a chat's messages, oldest first", { pageOf: ChatMessageView })
  list(
    @Param('id', CHAT_ID) id: number,
    @Query() query: ListMessagesQuery,
  ): Promise<Page<ChatMessageView>> {
    return this.messages.list(id, query);
  }
}
