import { Body, Controller, Delete, Get, Param, Post, Put, Query, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { ApiEndpoint, BodyLimit, disconnectSignal, type Page, PageQuery } from '#platform/http';
import { Requires } from '#tenancy/access';
import { HttpToolSource } from './http-tool-source.service.js';
import {
  HttpToolDto,
  HttpToolTrialView,
  HttpToolView,
  ImportedHttpToolsView,
  ImportHttpToolsDto,
  MAX_DESCRIPTION_BYTES,
  SavedHttpToolView,
  TryHttpToolDto,
  UpdateHttpToolDto,
} from './http-tool.dto.js';
import { HttpToolRepository } from './http-tool.repository.js';
import { HttpToolsService } from './http-tools.service.js';
import { OpenApiImportService } from './openapi/openapi-import.service.js';

@ApiTags('Tools')
@Controller('api/http-tools')
export class HttpToolsController {
  constructor(
    private readonly tools: HttpToolsService,
    private readonly rows: HttpToolRepository,
    private readonly source: HttpToolSource,
    private readonly importer: OpenApiImportService,
  ) {}

  @Post()
  @Requires('editor')
  @ApiEndpoint(201, 'Create a tool that calls an HTTP API', SavedHttpToolView)
  create(@Body() body: HttpToolDto): Promise<SavedHttpToolView> {
    return this.tools.create(body);
  }

  @Post('import')
  @Requires('editor')
  @BodyLimit(MAX_DESCRIPTION_BYTES)
  @ApiEndpoint(
    201,
    'Create a tool for each operation of an OpenAPI description',
    ImportedHttpToolsView,
  )
  import(@Body() body: ImportHttpToolsDto): Promise<ImportedHttpToolsView> {
    return this.importer.import(body);
  }

  @Get()
  @Requires('viewer')
  @ApiEndpoint(200, 'List HTTP tools', { pageOf: HttpToolView })
  list(@Query() query: PageQuery): Promise<Page<HttpToolView>> {
    return this.rows.list(query);
  }

  @Get(':id')
  @Requires('viewer')
  @ApiEndpoint(200, 'Read an HTTP tool, by id or name', HttpToolView)
  get(@Param('id') id: string): Promise<HttpToolView> {
    return this.rows.get(id);
  }

  @Put(':id')
  @Requires('editor')
  @ApiEndpoint(200, 'Change an HTTP tool', SavedHttpToolView)
  update(@Param('id') id: string, @Body() body: UpdateHttpToolDto): Promise<SavedHttpToolView> {
    return this.tools.update(id, body);
  }

  @Delete(':id')
  @Requires('editor')
  @ApiEndpoint(204, 'Delete an HTTP tool that no agent has')
  delete(@Param('id') id: string): Promise<void> {
    return this.tools.delete(id);
  }

  @Post(':id/test')
  @Requires('editor')
  @ApiEndpoint(200, 'Call an HTTP tool by hand. The request is really sent', HttpToolTrialView)
  test(
    @Param('id') id: string,
    @Body() body: TryHttpToolDto,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<HttpToolTrialView> {
    return this.source.callByHand(id, body.arguments, disconnectSignal(reply));
  }
}
