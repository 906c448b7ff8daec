import { Controller, Get, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, type Page, PageQuery, paginate } from '#platform/http';
import { Requires } from '#tenancy/access';
import { ToolCatalogService } from './tool-catalog.service.js';
import { ToolView } from './tool-source.registry.js';

@ApiTags('Tools')
@Controller('api/tools')
export class ToolsController {
  constructor(private readonly toolCatalog: ToolCatalogService) {}

  @Get()
  @Requires('viewer')
  @ApiEndpoint(200, 'List the tools that an agent can be given, but for app actions', {
    pageOf: ToolView,
  })
  async list(@Query() query: PageQuery): Promise<Page<ToolView>> {
    return paginate(query, await this.toolCatalog.list());
  }
}
