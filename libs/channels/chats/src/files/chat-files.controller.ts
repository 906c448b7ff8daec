import type { Readable } from 'node:stream';
import { Controller, Delete, Get, Param, Post, Query, Res } from '@nestjs/common';
import { ApiBody, ApiConsumes, ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { UPLOAD_FORM } from '#knowledge/documents';
import { ApiEndpoint, IdPipe, type Page, PageQuery, sendDownload } from '#platform/http';
import { Requires } from '#tenancy/access';
import { CHAT_ID } from '../chat.dto.js';
import { ChatFileView } from './chat-file.view.js';
import { ChatFilesService } from './chat-files.service.js';
import { ResumableUploadsService } from './resumable-uploads.service.js';
import { isTusRequest } from './tus.js';

const FILE_ID = new IdPipe('document');

@ApiTags('Chats')
@Controller(['api/chats/:id/documents', 'chat/api/:id/documents'])
export class ChatFilesController {
  constructor(
    private readonly files: ChatFilesService,
    private readonly resumable: ResumableUploadsService,
  ) {}

  @Post()
  @Requires('editor')
  @ApiConsumes('multipart/form-data')
  @ApiBody({ schema: UPLOAD_FORM })
  @ApiEndpoint(201, 'Add a file to a chat, as a form or by starting a tus upload', ChatFileView)
  async upload(
    @Param('id', CHAT_ID) id: number,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<ChatFileView | undefined> {
    const { request } = reply;
    if (isTusRequest(request.headers)) {
      reply.headers(this.resumable.protocolHeaders);
      reply.headers(await this.resumable.start(id, request.headers));
      return undefined;
    }
    const { file, isDuplicate } = await this.files.upload(id, request);
    if (isDuplicate) reply.status(200);
    return file;
  }

  @Get()
  @Requires('viewer')
  @ApiEndpoint(200, "List a chat's files, newest first", { pageOf: ChatFileView })
  list(@Param('id', CHAT_ID) id: number, @Query() query: PageQuery): Promise<Page<ChatFileView>> {
    return this.files.list(id, query);
  }

  @Get(':document_id/download')
  @Requires('viewer')
  @ApiEndpoint(200, "Download a chat's file")
  async download(
    @Param('id', CHAT_ID) id: number,
    @Param('document_id', FILE_ID) file: number,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Readable> {
    return sendDownload(reply, await this.files.download(id, file));
  }

  @Delete(':document_id')
  @Requires('editor')
  @ApiEndpoint(204, "Delete a chat's file")
  delete(
    @Param('id', CHAT_ID) id: number,
    @Param('document_id', FILE_ID) file: number,
  ): Promise<void> {
    return this.files.delete(id, file);
  }
}
