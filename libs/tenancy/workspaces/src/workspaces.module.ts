import { Module } from '@nestjs/common';
import { DiscoveryModule } from '@nestjs/core';
import { StorageModule } from '#platform/storage';
import { CurrentWorkspace } from './current-workspace.js';
import { Erasure } from './data/erasure.across-workspaces.js';
import { ExternalStoreRegistry } from './data/external-store.registry.js';
import { WorkspaceExport } from './data/workspace-export.js';
import { ApiKeysController } from './keys/api-keys.controller.js';
import { ApiKeys } from './keys/api-keys.js';
import { KnownScopes } from './keys/known-scopes.js';
import { MembersController } from './members/members.controller.js';
import { Members } from './members/members.js';
import { AdminWorkspacesController } from './operator/admin-workspaces.controller.js';
import { WorkspaceAdministration } from './operator/workspace-administration.across-workspaces.js';
import { OwnWorkspaces } from './own-workspaces.across-workspaces.js';
import { PlanLimits } from './plans/plan-limits.js';
import { WorkspaceTerms } from './plans/workspace-terms.js';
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
    ApiKeys,
    CurrentWorkspace,
    Erasure,
    ExternalStoreRegistry,
    KnownScopes,
    Members,
    OwnWorkspaces,
    PlanLimits,
    WorkspaceAdministration,
    WorkspaceExport,
    WorkspaceTerms,
  ],
  exports: [ExternalStoreRegistry, Members, PlanLimits, WorkspaceAdministration, WorkspaceTerms],
})
export class WorkspacesModule {}
