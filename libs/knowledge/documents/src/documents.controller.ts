import { Controller, Delete, Get, Param, Post, Query, Req, Res } from '@nestjs/common';
import { ApiBody, ApiConsumes, ApiTags } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { ApiEndpoint, IdPipe, type Page } from '#platform/http';
import { Requires } from '#tenancy/access';
import { DocumentAnalyticsService, DocumentAnalyticsView } from './document-analytics.service.js';
import { ListDocumentsQuery } from './document.dto.js';
import { DocumentView, UploadedDocumentView } from './document.view.js';
import { DocumentsService } from './documents.service.js';
import { DocumentUploadService, UPLOAD_FORM } from './intake/document-upload.service.js';

const ID = new IdPipe('document');

@ApiTags('Documents')
@Controller('api/documents')
export class DocumentsController {
  constructor(
    private readonly documents: DocumentsService,
    private readonly uploads: DocumentUploadService,
    private readonly analytics: DocumentAnalyticsService,
  ) {}

  @Post('upload')
  @Requires('editor')
  @ApiConsumes('multipart/form-data')
  @ApiBody({ schema: UPLOAD_FORM })
  @ApiEndpoint(201, 'Upload a document', UploadedDocumentView)
  async upload(
    @Req() request: FastifyRequest,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<UploadedDocumentView> {
    const document = await this.uploads.accept(request);
    if (document.duplicate) reply.status(200);
    return document;
  }

  @Get()
  @Requires('viewer')
  @ApiEndpoint(200, 'List documents', { pageOf: DocumentView })
  list(@Query() query: ListDocumentsQuery): Promise<Page<DocumentView>> {
    return this.documents.list(query);
  }

  @Get('analytics')
  @Requires('viewer')
  @ApiEndpoint(200, 'Count documents, storage and chunks', DocumentAnalyticsView)
  getAnalytics(): Promise<DocumentAnalyticsView> {
    return this.analytics.getReport();
  }

  @Get(':id')
  @Requires('viewer')
  @ApiEndpoint(200, 'Read a document', DocumentView)
  get(@Param('id', ID) id: number): Promise<DocumentView> {
    return this.documents.get(id);
  }

  @Post(':id/reprocess')
  @Requires('editor')
  @ApiEndpoint(202, 'Read and index a document again', DocumentView)
  reprocess(@Param('id', ID) id: number): Promise<DocumentView> {
    return this.documents.reprocess(id);
  }

  @Delete(':id')
  @Requires('editor')
  @ApiEndpoint(204, 'Delete a document')
  delete(@Param('id', ID) id: number): Promise<void> {
    return this.documents.delete(id);
  }
}
