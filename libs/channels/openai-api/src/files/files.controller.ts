import type { Readable } from 'node:stream';
import { Delete, Get, Param, Post, Query, Res } from '@nestjs/common';
import { ApiBody, ApiConsumes } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { ApiEndpoint, sendDownload } from '#platform/http';
import { Requires } from '#tenancy/access';
import type { GatewayRequestContext } from '../gateway-context.js';
import { GatewayController, GatewayCtx } from '../gateway.decorator.js';
import { CursorPage } from '../wire/cursor-page.js';
import { FILE_FORM } from './file-form.js';
import { GatewayFilesService, ListGatewayFilesQuery } from './gateway-files.service.js';

@GatewayController('files')
export class GatewayFilesController {
  constructor(private readonly files: GatewayFilesService) {}

  @Post()
  @Requires('editor')
  @ApiConsumes('multipart/form-data')
  @ApiBody({ schema: FILE_FORM })
  @ApiEndpoint(200, 'Upload a file for a batch', Object)
  upload(@GatewayCtx() gateway: GatewayRequestContext): Promise<object> {
    return this.files.upload(gateway);
  }

  @Get()
  @Requires('viewer')
  @ApiEndpoint(200, 'List files', CursorPage)
  list(
    @GatewayCtx() gateway: GatewayRequestContext,
    @Query() query: ListGatewayFilesQuery,
  ): Promise<CursorPage> {
    return this.files.list(gateway, query);
  }

  @Get(':id')
  @Requires('viewer')
  @ApiEndpoint(200, "Read a file's details", Object)
  get(@GatewayCtx() gateway: GatewayRequestContext, @Param('id') id: string): Promise<object> {
    return this.files.get(gateway, id);
  }

  @Get(':id/content')
  @Requires('viewer')
  @ApiEndpoint(200, 'Download a file')
  async download(
    @GatewayCtx() gateway: GatewayRequestContext,
    @Param('id') id: string,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Readable> {
    return sendDownload(reply, await this.files.download(gateway, id));
  }

  @Delete(':id')
  @Requires('editor')
  @ApiEndpoint(200, 'Delete a file', Object)
  delete(@GatewayCtx() gateway: GatewayRequestContext, @Param('id') id: string): Promise<object> {
    return this.files.delete(gateway, id);
  }
}
