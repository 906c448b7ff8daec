import { Delete, Get, Param, Post, Query, Res } from '@nestjs/common';
import { ApiBody } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { ApiEndpoint, BodyLimit, EventStreamService } from '#platform/http';
import { Requires } from '#tenancy/access';
import type { GatewayRequestContext } from '../gateway-context.js';
import { GatewayController, GatewayCtx } from '../gateway.decorator.js';
import { CursorPage, CursorPageQuery } from '../wire/cursor-page.js';
import { MAX_BODY_BYTES, parseJsonObject } from '../wire/fields.js';
import { CreateResponseDto } from './response-request.js';
import { ResponsesRepository } from './responses.repository.js';
import { GetResponseQuery, ResponsesService } from './responses.service.js';

@GatewayController('responses')
export class ResponsesController {
  constructor(
    private readonly responses: ResponsesService,
    private readonly stored: ResponsesRepository,
    private readonly streams: EventStreamService,
  ) {}

  @Post()
  @Requires('editor')
  @BodyLimit(MAX_BODY_BYTES)
  @ApiBody({ type: CreateResponseDto })
  @ApiEndpoint(200, 'Create a response', Object)
  async create(
    @GatewayCtx() gateway: GatewayRequestContext,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    await this.streams.send(
      reply,
      await this.responses.create(gateway, parseJsonObject(gateway.request.body)),
    );
  }

  @Get()
  @Requires('viewer')
  @ApiEndpoint(200, 'List responses', CursorPage)
  list(
    @GatewayCtx() gateway: GatewayRequestContext,
    @Query() query: CursorPageQuery,
  ): Promise<CursorPage> {
    return this.stored.list(gateway, query);
  }

  @Get(':id')
  @Requires('viewer')
  @ApiEndpoint(200, 'Read a response, or follow its events', Object)
  async get(
    @GatewayCtx() gateway: GatewayRequestContext,
    @Param('id') id: string,
    @Query() query: GetResponseQuery,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    await this.streams.send(reply, await this.responses.get(gateway, id, query));
  }

  @Get(':id/input_items')
  @Requires('viewer')
  @ApiEndpoint(200, "List a response's input", CursorPage)
  listInputItems(
    @GatewayCtx() gateway: GatewayRequestContext,
    @Param('id') id: string,
    @Query() query: CursorPageQuery,
  ): Promise<CursorPage> {
    return this.stored.listInputItems(gateway, id, query);
  }

  @Post(':id/cancel')
  @Requires('editor')
  @ApiEndpoint(200, 'Cancel a background response', Object)
  cancel(@GatewayCtx() gateway: GatewayRequestContext, @Param('id') id: string): Promise<object> {
    return this.responses.cancel(gateway, id);
  }

  @Delete(':id')
  @Requires('editor')
  @ApiEndpoint(200, 'Delete a response', Object)
  delete(@GatewayCtx() gateway: GatewayRequestContext, @Param('id') id: string): Promise<object> {
    return this.responses.delete(gateway, id);
  }
}
