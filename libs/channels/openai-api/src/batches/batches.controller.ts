import { Body, Get, Param, Post, Query } from '@nestjs/common';
import { ApiEndpoint } from '#platform/http';
import { Requires } from '#tenancy/access';
import type { GatewayRequestContext } from '../gateway-context.js';
import { GatewayController, GatewayCtx } from '../gateway.decorator.js';
import { CursorPage, CursorPageQuery } from '../wire/cursor-page.js';
import { CreateBatchDto } from './batch.js';
import { BatchesService } from './batches.service.js';

@GatewayController('batches')
export class BatchesController {
  constructor(private readonly batches: BatchesService) {}

  @Post()
  @Requires('editor')
  @ApiEndpoint(200, 'Run the requests of a file', Object)
  create(
    @GatewayCtx() gateway: GatewayRequestContext,
    @Body() body: CreateBatchDto,
  ): Promise<object> {
    return this.batches.create(gateway, body);
  }

  @Get()
  @Requires('viewer')
  @ApiEndpoint(200, 'List batches', CursorPage)
  list(
    @GatewayCtx() gateway: GatewayRequestContext,
    @Query() query: CursorPageQuery,
  ): Promise<CursorPage> {
    return this.batches.list(gateway, query);
  }

  @Get(':id')
  @Requires('viewer')
  @ApiEndpoint(200, 'Read a batch', Object)
  get(@GatewayCtx() gateway: GatewayRequestContext, @Param('id') id: string): Promise<object> {
    return this.batches.get(gateway, id);
  }

  @Post(':id/cancel')
  @Requires('editor')
  @ApiEndpoint(200, 'Cancel a batch. What it has finished is kept', Object)
  cancel(@GatewayCtx() gateway: GatewayRequestContext, @Param('id') id: string): Promise<object> {
    return this.batches.cancel(gateway, id);
  }
}
