import type { Readable } from 'node:stream';
import { Controller, Get, Param, Query, Res } from '@nestjs/common';
import { ApiProduces, ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { ApiEndpoint, IdPipe, type Page, PageQuery, sendDownload } from '#platform/http';
import { Requires } from '#tenancy/access';
import { DocumentPathQuery } from '../document.dto.js';
import type { DocumentView } from '../document.view.js';
import { DocumentsService } from '../documents.service.js';
import { DocumentDownloadService } from './document-download.service.js';
import { DocumentTextService } from './document-text.service.js';
import { DocumentChunkView, DocumentContentView } from './text.view.js';

const ID = new IdPipe('document');

@ApiTags('Documents')
@Controller('api/documents')
export class DocumentTextController {
  constructor(
    private readonly documents: DocumentsService,
    private readonly text: DocumentTextService,
    private readonly downloads: DocumentDownloadService,
  ) {}

  @Get('content')
  @Requires('viewer')
  @ApiEndpoint(200, "Read a document's text, by its path", DocumentContentView)
  async getContentByPath(
    @Query() { path }: DocumentPathQuery,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Readable> {
    return this.sendContent(await this.documents.getByPath(path), reply);
  }

  @Get('download')
  @Requires('viewer')
  @ApiProduces('application/octet-stream')
  @ApiEndpoint(200, 'Download a file, by its path')
  async downloadByPath(
    @Query() { path }: DocumentPathQuery,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Readable> {
    return sendDownload(reply, await this.downloads.open(await this.documents.getByPath(path)));
  }

  @Get(':id/content')
  @Requires('viewer')
  @ApiEndpoint(200, "Read a document's text", DocumentContentView)
  async getContent(
    @Param('id', ID) id: number,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Readable> {
    return this.sendContent(await this.documents.get(id), reply);
  }

  @Get(':id/download')
  @Requires('viewer')
  @ApiProduces('application/octet-stream')
  @ApiEndpoint(200, 'Download a file')
  async download(
    @Param('id', ID) id: number,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Readable> {
    return sendDownload(reply, await this.downloads.open(await this.documents.get(id)));
  }

  @Get(':id/chunks')
  @Requires('viewer')
  @ApiEndpoint(200, "List a document's chunks", { pageOf: DocumentChunkView })
  async listChunks(
    @Param('id', ID) id: number,
    @Query() query: PageQuery,
  ): Promise<Page<DocumentChunkView>> {
    return this.text.listChunks(await this.documents.get(id), query);
  }

  private async sendContent(document: DocumentView, reply: FastifyReply): Promise<Readable> {
    const content = await this.text.streamContentJson(document);
    reply.type('application/json; charset=utf-8');
    return content;
  }
}
