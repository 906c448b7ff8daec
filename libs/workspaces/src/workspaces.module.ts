import { Module } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { StorageModule } from '#storage';
import { Credentials } from './access/credentials.across-workspaces.js';
import { RequestContextGuard } from './access/request-context.guard.js';
import { AdminWorkspacesController } from './admin-workspaces.controller.js';
import { PlanLimits } from './plans/plan-limits.js';
import { WorkspaceTerms } from './plans/workspace-terms.js';
import { WorkspaceAdministration } from './workspace-administration.across-workspaces.js';

@Module({
  imports: [StorageModule],
  controllers: [AdminWorkspacesController],
  providers: [
    { provide: APP_GUARD, useClass: RequestContextGuard },
    Credentials,
    PlanLimits,
    WorkspaceTerms,
    WorkspaceAdministration,
  ],
  exports: [PlanLimits, WorkspaceTerms, WorkspaceAdministration],
})
export class WorkspacesModule {}
