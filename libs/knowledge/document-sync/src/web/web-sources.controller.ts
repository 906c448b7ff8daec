import { Body, Controller, Delete, Get, Param, Post, Put, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, IdPipe, type Page, PageQuery } from '#platform/http';
import { Requires } from '#tenancy/access';
import { SyncProgressView } from '../sync.view.js';
import {
  DeleteWebSourceQuery,
  UpdateWebSourceDto,
  WebPagesQuery,
  WebPageView,
  WebSourceDto,
  WebSourceView,
} from './web-source.dto.js';
import { WebSourcesService } from './web-sources.service.js';

const ID = new IdPipe('document source');

@ApiTags('Web sources')
@Controller('api/document-sources')
export class WebSourcesController {
  constructor(private readonly sources: WebSourcesService) {}

  @Post()
  @Requires('editor')
  @ApiEndpoint(201, 'Add a site or a sitemap, and start its first sync', WebSourceView)
  create(@Body() body: WebSourceDto): Promise<WebSourceView> {
    return this.sources.create(body);
  }

  @Get()
  @Requires('viewer')
  @ApiEndpoint(200, 'List web sources', { pageOf: WebSourceView })
  list(@Query() query: PageQuery): Promise<Page<WebSourceView>> {
    return this.sources.list(query);
  }

  @Get(':id')
  @Requires('viewer')
  @ApiEndpoint(200, 'Read a web source', WebSourceView)
  get(@Param('id', ID) id: number): Promise<WebSourceView> {
    return this.sources.get(id);
  }

  @Put(':id')
  @Requires('editor')
  @ApiEndpoint(200, 'Change a web source', WebSourceView)
  update(@Param('id', ID) id: number, @Body() body: UpdateWebSourceDto): Promise<WebSourceView> {
    return this.sources.update(id, body);
  }

  @Delete(':id')
  @Requires('editor')
  @ApiEndpoint(204, 'Delete a web source')
  delete(@Param('id', ID) id: number, @Query() query: DeleteWebSourceQuery): Promise<void> {
    return this.sources.delete(id, query.delete_documents);
  }

  @Post(':id/sync')
  @Requires('editor')
  @ApiEndpoint(202, 'Sync a web source now', SyncProgressView)
  syncNow(@Param('id', ID) id: number): Promise<SyncProgressView> {
    return this.sources.syncNow(id);
  }

  @Get(':id/syncs')
  @Requires('viewer')
  @ApiEndpoint(200, "List a web source's syncs", { pageOf: SyncProgressView })
  listSyncs(
    @Param('id', ID) id: number,
    @Query() query: PageQuery,
  ): Promise<Page<SyncProgressView>> {
    return this.sources.listSyncs(id, query);
  }

  @Get(':id/pages')
  @Requires('viewer')
  @ApiEndpoint(200, "List a web source's pages", { pageOf: WebPageView })
  listPages(
    @Param('id', ID) id: number,
    @Query() query: WebPagesQuery,
  ): Promise<Page<WebPageView>> {
    return this.sources.listPages(id, query);
  }
}
