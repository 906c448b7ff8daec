import type { Readable } from 'node:stream';
import { Controller, Get, Param, Query, Res } from '@nestjs/common';
import { ApiProduces, ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { Answers, IdPipe, type Page, PageQuery, sendDownload } from '#platform/http';
import { Requires } from '#tenancy/access';
import { PathQuery } from '../document.dto.js';
import type { DocumentView } from '../document.view.js';
import { Documents } from '../documents.js';
import { DocumentText } from './document-text.js';
import { Downloads } from './downloads.js';
import { ChunkView, ContentView } from './text.view.js';

const ID = new IdPipe('document');

@ApiTags('Documents')
@Controller('api/documents')
export class DocumentTextController {
  constructor(
    private readonly documents: Documents,
    private readonly text: DocumentText,
    private readonly downloads: Downloads,
  ) {}

  @Get('content')
  @Requires('viewer')
  @Answers(200, "Read a document's text, by its path", ContentView)
  async contentAt(
    @Query() { path }: PathQuery,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Readable> {
    return this.sendContent(await this.documents.atPath(path), reply);
  }

  @Get('download')
  @Requires('viewer')
  @ApiProduces('application/octet-stream')
  @Answers(200, 'Download a file, by its path')
  async downloadAt(
    @Query() { path }: PathQuery,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Readable> {
    return sendDownload(reply, await this.downloads.open(await this.documents.atPath(path)));
  }

  @Get(':id/content')
  @Requires('viewer')
  @Answers(200, "Read a document's text", ContentView)
  async content(
    @Param('id', ID) id: number,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Readable> {
    return this.sendContent(await this.documents.get(id), reply);
  }

  @Get(':id/download')
  @Requires('viewer')
  @ApiProduces('application/octet-stream')
  @Answers(200, 'Download a file')
  async download(
    @Param('id', ID) id: number,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Readable> {
    return sendDownload(reply, await this.downloads.open(await this.documents.get(id)));
  }

  @Get(':id/chunks')
  @Requires('viewer')
  @Answers(200, "List a document's chunks", { pageOf: ChunkView })
  async chunks(@Param('id', ID) id: number, @Query() query: PageQuery): Promise<Page<ChunkView>> {
    return this.text.chunksOf(await this.documents.get(id), query);
  }

  private async sendContent(document: DocumentView, reply: FastifyReply): Promise<Readable> {
    const content = await this.text.contentOf(document);
    reply.type('application/json; charset=utf-8');
    return content;
  }
}
