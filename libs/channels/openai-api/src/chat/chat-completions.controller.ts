import { Body, Delete, Get, Param, Post, Query, Res } from '@nestjs/common';
import { ApiBody, ApiQuery } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import type { WireObject } from '#ai/models';
import { Answers, BodyLimit, EventStreams } from '#platform/http';
import { Requires } from '#tenancy/access';
import type { OpenDoor } from '../door.js';
import { GatewayController, Through } from '../gateway.decorator.js';
import { MAX_BODY_BYTES, objectIn } from '../wire/fields.js';
import { CursorQuery, List } from '../wire/lists.js';
import { ChatCompletions } from './chat-completions.js';
import { ChatFields } from './chat-request.js';
import { CompletionsQuery, MetadataDto, StoredCompletions } from './stored-completions.js';

@GatewayController('chat/completions')
export class ChatCompletionsController {
  constructor(
    private readonly completions: ChatCompletions,
    private readonly stored: StoredCompletions,
    private readonly streams: EventStreams,
  ) {}

  @Post()
  @Requires('editor')
  @BodyLimit(MAX_BODY_BYTES)
  @ApiBody({ type: ChatFields })
  @Answers(200, 'Create a chat completion', Object)
  async create(@Through() door: OpenDoor, @Res() reply: FastifyReply): Promise<void> {
    await this.streams.send(
      reply,
      await this.completions.create(door, objectIn(door.request.body)),
    );
  }

  @Get()
  @Requires('viewer')
  @ApiQuery({ type: CompletionsQuery })
  @Answers(200, 'List stored completions', List)
  list(@Through() door: OpenDoor): Promise<List> {
    return this.stored.list(door, door.request.query as WireObject);
  }

  @Get(':id')
  @Requires('viewer')
  @Answers(200, 'Read a stored completion', Object)
  get(@Through() door: OpenDoor, @Param('id') id: string): Promise<object> {
    return this.stored.get(door, id);
  }

  @Get(':id/messages')
  @Requires('viewer')
  @Answers(200, 'List the messages that a stored completion answered', List)
  messages(
    @Through() door: OpenDoor,
    @Param('id') id: string,
    @Query() query: CursorQuery,
  ): Promise<List> {
    return this.stored.messagesOf(door, id, query);
  }

  @Post(':id')
  @Requires('editor')
  @Answers(200, "Replace a stored completion's metadata", Object)
  update(
    @Through() door: OpenDoor,
    @Param('id') id: string,
    @Body() body: MetadataDto,
  ): Promise<object> {
    return this.stored.update(door, id, body);
  }

  @Delete(':id')
  @Requires('editor')
  @Answers(200, 'Delete a stored completion', Object)
  delete(@Through() door: OpenDoor, @Param('id') id: string): Promise<object> {
    return this.stored.delete(door, id);
  }
}
