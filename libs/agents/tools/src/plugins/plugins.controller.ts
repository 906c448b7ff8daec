import {
  Body,
  Controller,
  Delete,
  Get,
  Param,
  type PipeTransform,
  Post,
  Query,
} from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { currentWorkspaceId } from '#platform/context';
import { ApiEndpoint, notFound, type Page, PageQuery } from '#platform/http';
import { Requires } from '#tenancy/access';
import { EnablePluginDto, WorkspacePluginView } from './plugin.dto.js';
import { WorkspacePluginsService } from './workspace-plugins.service.js';

/** The path only repeats the caller's workspace. It never chooses one. */
const OWN: PipeTransform<string, string> = {
  transform(id) {
    if (id === 'current' || id.toLowerCase() === currentWorkspaceId()) return id;
    throw notFound('workspace', id);
  },
};

@ApiTags('Tools')
@Controller('api/workspaces/:id/plugins')
export class PluginsController {
  constructor(private readonly plugins: WorkspacePluginsService) {}

  @Get()
  @Requires('viewer')
  @ApiEndpoint(200, 'List plugins, and which are enabled', { pageOf: WorkspacePluginView })
  list(
    @Param('id', OWN) _id: string,
    @Query() query: PageQuery,
  ): Promise<Page<WorkspacePluginView>> {
    return this.plugins.list(query);
  }

  @Post()
  @Requires('admin')
  @ApiEndpoint(201, 'Enable a plugin', WorkspacePluginView)
  enable(
    @Param('id', OWN) _id: string,
    @Body() body: EnablePluginDto,
  ): Promise<WorkspacePluginView> {
    return this.plugins.enable(body.plugin_id);
  }

  @Delete(':plugin_id')
  @Requires('admin')
  @ApiEndpoint(204, 'Disable a plugin, and take it from its agents')
  disable(@Param('id', OWN) _id: string, @Param('plugin_id') plugin: string): Promise<void> {
    return this.plugins.disable(plugin);
  }
}
