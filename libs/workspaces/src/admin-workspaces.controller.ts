import { Body, Controller, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Answers } from '#http';
import { OperatorOnly } from './access/access.js';
import { WorkspaceAdministration } from './workspace-administration.across-workspaces.js';
import { CreateWorkspaceDto } from './workspace.dto.js';
import { NewWorkspaceView } from './workspace.view.js';

@ApiTags('Operator')
@Controller('api/admin/workspaces')
export class AdminWorkspacesController {
  constructor(private readonly workspaces: WorkspaceAdministration) {}

  @Post()
  @OperatorOnly()
  @Answers(201, "Create a workspace and its owner's key", NewWorkspaceView)
  create(@Body() body: CreateWorkspaceDto): Promise<NewWorkspaceView> {
    return this.workspaces.create(body);
  }
}
