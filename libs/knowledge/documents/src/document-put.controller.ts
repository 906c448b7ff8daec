import { Body, Controller, Delete, Get, Param, Put, Req, Res } from '@nestjs/common';
import { ApiBody, ApiConsumes, ApiResponse, ApiTags } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { ApiEndpoint, BodyLimit, IdPipe } from '#platform/http';
import { Requires } from '#tenancy/access';
import { DocumentFieldsDto } from './document-fields.js';
import { PutExternalDocumentDto } from './document.dto.js';
import { DocumentView } from './document.view.js';
import { DocumentPutService } from './intake/document-put.service.js';
import { UPLOAD_FORM } from './intake/document-upload.service.js';

const ID = new IdPipe('document');
const MAX_JSON_BYTES = 10 * 2 ** 20;

@ApiTags('Documents')
@Controller('api/documents')
export class DocumentPutController {
  constructor(private readonly documents: DocumentPutService) {}

  @Put('external/:external_id')
  @Requires('editor')
  @BodyLimit(MAX_JSON_BYTES)
  @ApiBody({ type: PutExternalDocumentDto, description: 'Or a form, as for an upload.' })
  @ApiResponse({ status: 201, type: DocumentView })
  @ApiEndpoint(200, 'Add or replace a document, by your own id', DocumentView)
  async putExternal(
    @Param('external_id') externalId: string,
    @Req() request: FastifyRequest,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<DocumentView> {
    const { document, isNew } = await this.documents.putExternal(externalId, request);
    if (isNew) reply.status(201);
    return document;
  }

  @Get('external/:external_id')
  @Requires('viewer')
  @ApiEndpoint(200, 'Read a document, by your own id', DocumentView)
  getExternal(@Param('external_id') externalId: string): Promise<DocumentView> {
    return this.documents.getExternal(externalId);
  }

  @Delete('external/:external_id')
  @Requires('editor')
  @ApiEndpoint(204, 'Delete a document, by your own id')
  deleteExternal(@Param('external_id') externalId: string): Promise<void> {
    return this.documents.deleteExternal(externalId);
  }

  @Put(':id')
  @Requires('editor')
  @ApiEndpoint(200, "Change a document's fields", DocumentView)
  update(@Param('id', ID) id: number, @Body() body: DocumentFieldsDto): Promise<DocumentView> {
    return this.documents.updateFields(id, body);
  }

  @Put(':id/file')
  @Requires('editor')
  @ApiConsumes('multipart/form-data')
  @ApiBody({ schema: UPLOAD_FORM })
  @ApiEndpoint(200, "Replace a document's file", DocumentView)
  replaceFile(@Param('id', ID) id: number, @Req() request: FastifyRequest): Promise<DocumentView> {
    return this.documents.replaceFile(id, request);
  }
}
