import { Body, Controller, Get, Put, Query, type StreamableFile } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Answers, type Page, PageQuery } from '#platform/http';
import { Audited, Requires } from '#tenancy/access';
import { CurrentWorkspace } from './current-workspace.js';
import { WorkspaceExport } from './data/workspace-export.js';
import { OwnWorkspaces } from './own-workspaces.across-workspaces.js';
import { UpdateWorkspaceDto } from './workspace.dto.js';
import { CurrentWorkspaceView, OwnWorkspaceView } from './workspace.view.js';

@ApiTags('Workspaces')
@Controller('api/workspaces')
export class WorkspacesController {
  constructor(
    private readonly own: OwnWorkspaces,
    private readonly current: CurrentWorkspace,
    private readonly exporter: WorkspaceExport,
  ) {}

  @Get()
  @Requires('viewer')
  @Answers(200, 'List the workspaces that you may use', { pageOf: OwnWorkspaceView })
  list(@Query() query: PageQuery): Promise<Page<OwnWorkspaceView>> {
    return this.own.list(query);
  }

  @Get('current')
  @Requires('viewer')
  @Answers(200, 'Read the workspace, and your place in it', CurrentWorkspaceView)
  read(): Promise<CurrentWorkspaceView> {
    return this.current.read();
  }

  @Put('current')
  @Requires('admin')
  @Answers(200, "Change the workspace's name or settings", CurrentWorkspaceView)
  update(@Body() body: UpdateWorkspaceDto): Promise<CurrentWorkspaceView> {
    return this.current.update(body);
  }

  @Get('current/export')
  @Requires('admin')
  @Audited(true)
  @Answers(200, 'Export every row and file of the workspace, without its secrets')
  export(): Promise<StreamableFile> {
    return this.exporter.create();
  }
}
