import { Controller, Delete, Get, Param, Post, Query, Req, Res } from '@nestjs/common';
import { ApiBody, ApiConsumes, ApiTags } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Answers, IdPipe, type Page, PageQuery } from '#http';
import { Requires } from '#workspaces';
import { DocumentView, UploadView } from './document.view.js';
import { Documents } from './documents.js';
import { readUpload } from './read-upload.js';

const ID = new IdPipe('document');

const UPLOAD_FORM = {
  type: 'object',
  required: ['file'],
  properties: { file: { type: 'string', format: 'binary' }, description: { type: 'string' } },
};

@ApiTags('Documents')
@Controller('api/documents')
export class DocumentsController {
  constructor(private readonly documents: Documents) {}

  @Post('upload')
  @Requires('editor')
  @ApiConsumes('multipart/form-data')
  @ApiBody({ schema: UPLOAD_FORM })
  @Answers(201, 'Upload a document', UploadView)
  async upload(
    @Req() request: FastifyRequest,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<UploadView> {
    const document = await this.documents.add(await readUpload(request));
    if (document.duplicate) reply.status(200);
    return document;
  }

  @Get()
  @Requires('viewer')
  @Answers(200, 'List documents', { pageOf: DocumentView })
  list(@Query() query: PageQuery): Promise<Page<DocumentView>> {
    return this.documents.list(query);
  }

  @Get(':id')
  @Requires('viewer')
  @Answers(200, 'Read a document', DocumentView)
  get(@Param('id', ID) id: number): Promise<DocumentView> {
    return this.documents.get(id);
  }

  @Delete(':id')
  @Requires('editor')
  @Answers(204, 'Delete a document')
  delete(@Param('id', ID) id: number): Promise<void> {
    return this.documents.delete(id);
  }
}
