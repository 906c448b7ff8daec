import { Body, Delete, Get, Param, Post, Query, Res } from '@nestjs/common';
import { ApiBody, ApiQuery } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import type { JsonObject } from '#ai/models';
import { ApiEndpoint, BodyLimit, EventStreamService } from '#platform/http';
import { Requires } from '#tenancy/access';
import type { GatewayRequestContext } from '../gateway-context.js';
import { GatewayController, GatewayCtx } from '../gateway.decorator.js';
import { CursorPage, CursorPageQuery } from '../wire/cursor-page.js';
import { MAX_BODY_BYTES, parseJsonObject } from '../wire/fields.js';
import { ChatCompletionsService } from './chat-completions.service.js';
import { ChatCompletionRequestDto } from './completion-request.js';
import {
  ListCompletionsQuery,
  StoredCompletionsService,
  UpdateCompletionMetadataDto,
} from './stored-completions.service.js';

@GatewayController('chat/completions')
export class ChatCompletionsController {
  constructor(
    private readonly completions: ChatCompletionsService,
    private readonly stored: StoredCompletionsService,
    private readonly streams: EventStreamService,
  ) {}

  @Post()
  @Requires('editor')
  @BodyLimit(MAX_BODY_BYTES)
  @ApiBody({ type: ChatCompletionRequestDto })
  @ApiEndpoint(200, 'Create a chat completion', Object)
  async create(
    @GatewayCtx() gateway: GatewayRequestContext,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    await this.streams.send(
      reply,
      await this.completions.create(gateway, parseJsonObject(gateway.request.body)),
    );
  }

  @Get()
  @Requires('viewer')
  @ApiQuery({ type: ListCompletionsQuery })
  @ApiEndpoint(200, 'List stored completions', CursorPage)
  list(@GatewayCtx() gateway: GatewayRequestContext): Promise<CursorPage> {
    return this.stored.list(gateway, gateway.request.query as JsonObject);
  }

  @Get(':id')
  @Requires('viewer')
  @ApiEndpoint(200, 'Read a stored completion', Object)
  get(@GatewayCtx() gateway: GatewayRequestContext, @Param('id') id: string): Promise<object> {
    return this.stored.get(gateway, id);
  }

  @Get(':id/messages')
  @Requires('viewer')
  @ApiEndpoint(200, 'List the messages that a stored completion answered', CursorPage)
  listMessages(
    @GatewayCtx() gateway: GatewayRequestContext,
    @Param('id') id: string,
    @Query() query: CursorPageQuery,
  ): Promise<CursorPage> {
    return this.stored.listMessages(gateway, id, query);
  }

  @Post(':id')
  @Requires('editor')
  @ApiEndpoint(200, "Replace a stored completion's metadata", Object)
  update(
    @GatewayCtx() gateway: GatewayRequestContext,
    @Param('id') id: string,
    @Body() body: UpdateCompletionMetadataDto,
  ): Promise<object> {
    return this.stored.update(gateway, id, body);
  }

  @Delete(':id')
  @Requires('editor')
  @ApiEndpoint(200, 'Delete a stored completion', Object)
  delete(@GatewayCtx() gateway: GatewayRequestContext, @Param('id') id: string): Promise<object> {
    return this.stored.delete(gateway, id);
  }
}
