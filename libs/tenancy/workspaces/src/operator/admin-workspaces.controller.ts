import { Body, Controller, Delete, Get, Param, Post, Put, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, type Page } from '#platform/http';
import { OperatorOnly } from '#tenancy/access';
import {
  AdminUpdateWorkspaceDto,
  CreateWorkspaceDto,
  ListWorkspacesQuery,
} from '../workspace.dto.js';
import { NewWorkspaceView, WorkspaceView } from '../workspace.view.js';
import { AdminWorkspacesService } from './admin-workspaces.across-workspaces.js';

@ApiTags('Operator')
@Controller('api/admin/workspaces')
export class AdminWorkspacesController {
  constructor(private readonly workspaces: AdminWorkspacesService) {}

  @Post()
  @OperatorOnly()
  @ApiEndpoint(201, "Create a workspace and its owner's key", NewWorkspaceView)
  create(@Body() body: CreateWorkspaceDto): Promise<NewWorkspaceView> {
    return this.workspaces.create(body);
  }

  @Get()
  @OperatorOnly()
  @ApiEndpoint(200, 'List all workspaces', { pageOf: WorkspaceView })
  list(@Query() query: ListWorkspacesQuery): Promise<Page<WorkspaceView>> {
    return this.workspaces.list(query);
  }

  @Get(':id')
  @OperatorOnly()
  @ApiEndpoint(200, 'Read a workspace', WorkspaceView)
  get(@Param('id') id: string): Promise<WorkspaceView> {
    return this.workspaces.get(id);
  }

  @Put(':id')
  @OperatorOnly()
  @ApiEndpoint(200, "Change a workspace's plan, limits or suspension", WorkspaceView)
  update(@Param('id') id: string, @Body() body: AdminUpdateWorkspaceDto): Promise<WorkspaceView> {
    return this.workspaces.update(id, body);
  }

  @Delete(':id')
  @OperatorOnly()
  @ApiEndpoint(204, 'Erase a workspace, with every row and file')
  erase(@Param('id') id: string): Promise<void> {
    return this.workspaces.erase(id);
  }
}
