import { Controller, Delete, Head, Options, Param, Patch, Res } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { ApiExcludeEndpoint, ApiTags } from '@nestjs/swagger';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { ApiEndpoint, IdPipe } from '#platform/http';
import { Public, Requires } from '#tenancy/access';
import { CHAT_ID } from '../chat.dto.js';
import { ResumableUploadsService } from './resumable-uploads.service.js';
import { PIECE_TYPE } from './tus.js';

const UPLOAD_ID = new IdPipe('upload');

@ApiTags('Chats')
@Controller('api/chats/:id')
export class ResumableUploadsController {
  constructor(
    private readonly uploads: ResumableUploadsService,
    { httpAdapter }: HttpAdapterHost,
  ) {
    // The bytes are stored as they arrive. Any other route finds no body in such a request.
    httpAdapter
      .getInstance<FastifyInstance>()
      .addContentTypeParser(PIECE_TYPE, (request, body, done) => {
        done(null, request.method === 'PATCH' ? body : undefined);
      });
  }

  @Options('documents')
  @Public()
  @ApiExcludeEndpoint()
  @ApiEndpoint(204, 'See what of tus is supported')
  getTusOptions(@Res({ passthrough: true }) reply: FastifyReply): void {
    reply.headers(this.uploads.protocolHeaders);
  }

  @Head('uploads/:upload_id')
  @Requires('editor')
  @ApiEndpoint(200, 'See how far a tus upload has come')
  async getUploadOffset(
    @Param('id', CHAT_ID) chat: number,
    @Param('upload_id', UPLOAD_ID) id: number,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<void> {
    reply.headers(this.uploads.protocolHeaders);
    reply.headers(await this.uploads.getProgress(chat, id, reply.request.headers));
  }

  @Patch('uploads/:upload_id')
  @Requires('editor')
  @ApiEndpoint(204, 'Send more of a tus upload')
  async appendBytes(
    @Param('id', CHAT_ID) chat: number,
    @Param('upload_id', UPLOAD_ID) id: number,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<void> {
    reply.headers(this.uploads.protocolHeaders);
    reply.headers(await this.uploads.appendBytes(chat, id, reply.request));
  }

  @Delete('uploads/:upload_id')
  @Requires('editor')
  @ApiEndpoint(204, 'Give up a tus upload')
  async cancelUpload(
    @Param('id', CHAT_ID) chat: number,
    @Param('upload_id', UPLOAD_ID) id: number,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<void> {
    reply.headers(this.uploads.protocolHeaders);
    await this.uploads.cancel(chat, id, reply.request.headers);
  }
}
