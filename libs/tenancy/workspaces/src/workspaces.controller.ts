import { Body, Controller, Get, Put, Query, type StreamableFile } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, type Page, PageQuery } from '#platform/http';
import { Audited, Requires } from '#tenancy/access';
import { AccessibleWorkspacesService } from './accessible-workspaces.across-workspaces.js';
import { CurrentWorkspaceService } from './current-workspace.service.js';
import { WorkspaceExportService } from './data/workspace-export.service.js';
import { UpdateWorkspaceDto } from './workspace.dto.js';
import { CurrentWorkspaceView, OwnWorkspaceView } from './workspace.view.js';

@ApiTags('Workspaces')
@Controller('api/workspaces')
export class WorkspacesController {
  constructor(
    private readonly own: AccessibleWorkspacesService,
    private readonly current: CurrentWorkspaceService,
    private readonly exporter: WorkspaceExportService,
  ) {}

  @Get()
  @Requires('viewer')
  @ApiEndpoint(200, 'List the workspaces that you may use', { pageOf: OwnWorkspaceView })
  list(@Query() query: PageQuery): Promise<Page<OwnWorkspaceView>> {
    return this.own.list(query);
  }

  @Get('current')
  @Requires('viewer')
  @ApiEndpoint(200, 'Read the workspace, and your place in it', CurrentWorkspaceView)
  getCurrent(): Promise<CurrentWorkspaceView> {
    return this.current.get();
  }

  @Put('current')
  @Requires('admin')
  @ApiEndpoint(200, "Change the workspace's name or settings", CurrentWorkspaceView)
  update(@Body() body: UpdateWorkspaceDto): Promise<CurrentWorkspaceView> {
    return this.current.update(body);
  }

  @Get('current/export')
  @Requires('admin')
  @Audited(true)
  @ApiEndpoint(200, 'Export every row and file of the workspace, without its secrets')
  export(): Promise<StreamableFile> {
    return this.exporter.create();
  }
}
