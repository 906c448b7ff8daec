import { Module } from '@nestjs/common';
import { DiscoveryModule } from '@nestjs/core';
import { StorageModule } from '#platform/storage';
import { AccessibleWorkspacesService } from './accessible-workspaces.across-workspaces.js';
import { CurrentWorkspaceService } from './current-workspace.service.js';
import { ExternalStoreRegistry } from './data/external-store.registry.js';
import { WorkspaceErasureService } from './data/workspace-erasure.across-workspaces.js';
import { WorkspaceExportService } from './data/workspace-export.service.js';
import { ApiKeysController } from './keys/api-keys.controller.js';
import { ApiKeysService } from './keys/api-keys.service.js';
import { ScopeCatalogService } from './keys/scope-catalog.service.js';
import { MembersController } from './members/members.controller.js';
import { MembersService } from './members/members.service.js';
import { AdminWorkspacesService } from './operator/admin-workspaces.across-workspaces.js';
import { AdminWorkspacesController } from './operator/admin-workspaces.controller.js';
import { PlanLimitsService } from './plans/plan-limits.service.js';
import { WorkspacePolicyService } from './plans/workspace-policy.service.js';
import { WorkspacesController } from './workspaces.controller.js';

@Module({
  imports: [DiscoveryModule, StorageModule],
  controllers: [
    AdminWorkspacesController,
    ApiKeysController,
    MembersController,
    WorkspacesController,
  ],
  providers: [
    ApiKeysService,
    CurrentWorkspaceService,
    WorkspaceErasureService,
    ExternalStoreRegistry,
    ScopeCatalogService,
    MembersService,
    AccessibleWorkspacesService,
    PlanLimitsService,
    AdminWorkspacesService,
    WorkspaceExportService,
    WorkspacePolicyService,
  ],
  exports: [
    ExternalStoreRegistry,
    MembersService,
    PlanLimitsService,
    AdminWorkspacesService,
    WorkspacePolicyService,
  ],
})
export class WorkspacesModule {}
