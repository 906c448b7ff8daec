import { Body, Controller, Get, Param, Post, Query, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { Answers, type Page } from '#platform/http';
import { Requires } from '#tenancy/access';
import { CHAT_ID } from '../chat.dto.js';
import { ChatMessages } from './chat-messages.js';
import { MessagesQuery, SendMessageDto } from './message.dto.js';
import { MessageView, ReplyView } from './message.view.js';
import { Replies } from './replies.js';

@ApiTags('Chats')
@Controller('api/chats/:id/messages')
export class MessagesController {
  constructor(
    private readonly messages: ChatMessages,
    private readonly replies: Replies,
  ) {}

  @Post()
  @Requires('editor')
  @Answers(200, 'Send a message, and get its answer', ReplyView)
  send(
    @Param('id', CHAT_ID) id: number,
    @Body() body: SendMessageDto,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.replies.send(id, body, reply);
  }

  @Get()
  @Requires('viewer')
  @Answers(200, "List a chat's messages, oldest first", { pageOf: MessageView })
  list(
    @Param('id', CHAT_ID) id: number,
    @Query() query: MessagesQuery,
  ): Promise<Page<MessageView>> {
    return this.messages.list(id, query);
  }
}
