import { Delete, Get, Param, Post, Query, Res } from '@nestjs/common';
import { ApiBody } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { Answers, BodyLimit, EventStreams } from '#platform/http';
import { Requires } from '#tenancy/access';
import type { OpenDoor } from '../door.js';
import { GatewayController, Through } from '../gateway.decorator.js';
import { MAX_BODY_BYTES, objectIn } from '../wire/fields.js';
import { CursorQuery, List } from '../wire/lists.js';
import { ResponseFields } from './response-request.js';
import { ResponseQuery, Responses } from './responses.js';
import { StoredResponses } from './stored-responses.js';

@GatewayController('responses')
export class ResponsesController {
  constructor(
    private readonly responses: Responses,
    private readonly stored: StoredResponses,
    private readonly streams: EventStreams,
  ) {}

  @Post()
  @Requires('editor')
  @BodyLimit(MAX_BODY_BYTES)
  @ApiBody({ type: ResponseFields })
  @Answers(200, 'Create a response', Object)
  async create(@Through() door: OpenDoor, @Res() reply: FastifyReply): Promise<void> {
    await this.streams.send(reply, await this.responses.create(door, objectIn(door.request.body)));
  }

  @Get()
  @Requires('viewer')
  @Answers(200, 'List responses', List)
  list(@Through() door: OpenDoor, @Query() query: CursorQuery): Promise<List> {
    return this.stored.list(door, query);
  }

  @Get(':id')
  @Requires('viewer')
  @Answers(200, 'Read a response, or follow its events', Object)
  async get(
    @Through() door: OpenDoor,
    @Param('id') id: string,
    @Query() query: ResponseQuery,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    await this.streams.send(reply, await this.responses.get(door, id, query));
  }

  @Get(':id/input_items')
  @Requires('viewer')
  @Answers(200, "List a response's input", List)
  input(
    @Through() door: OpenDoor,
    @Param('id') id: string,
    @Query() query: CursorQuery,
  ): Promise<List> {
    return this.stored.inputOf(door, id, query);
  }

  @Post(':id/cancel')
  @Requires('editor')
  @Answers(200, 'Cancel a background response', Object)
  cancel(@Through() door: OpenDoor, @Param('id') id: string): Promise<object> {
    return this.responses.cancel(door, id);
  }

  @Delete(':id')
  @Requires('editor')
  @Answers(200, 'Delete a response', Object)
  delete(@Through() door: OpenDoor, @Param('id') id: string): Promise<object> {
    return this.responses.delete(door, id);
  }
}
