import { Body, Controller, Delete, Get, Param, Post, Put, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, type Page, PageQuery } from '#platform/http';
import { PlatformAdmin } from '#tenancy/access';
import { PluginCatalogService } from './plugin-catalog.across-workspaces.js';
import { CreatePluginDto, PluginView, UpdatePluginDto } from './plugin.dto.js';

@ApiTags('Tools')
@Controller('api/admin/plugins')
export class PluginCatalogController {
  constructor(private readonly catalog: PluginCatalogService) {}

  @Post()
  @PlatformAdmin()
  @ApiEndpoint(201, 'Offer a plugin to every workspace', PluginView)
  create(@Body() body: CreatePluginDto): Promise<PluginView> {
    return this.catalog.create(body);
  }

  @Get()
  @PlatformAdmin()
  @ApiEndpoint(200, 'List plugins', { pageOf: PluginView })
  list(@Query() query: PageQuery): Promise<Page<PluginView>> {
    return this.catalog.list(query);
  }

  @Put(':id')
  @PlatformAdmin()
  @ApiEndpoint(200, 'Change a plugin, for every agent that has it', PluginView)
  update(@Param('id') id: string, @Body() body: UpdatePluginDto): Promise<PluginView> {
    return this.catalog.update(id, body);
  }

  @Delete(':id')
  @PlatformAdmin()
  @ApiEndpoint(204, 'Delete a plugin. Its agents go on without it')
  delete(@Param('id') id: string): Promise<void> {
    return this.catalog.delete(id);
  }
}
