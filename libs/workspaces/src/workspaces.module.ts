import { Module } from '@nestjs/common';
import { APP_GUARD, DiscoveryModule } from '@nestjs/core';
import { StorageModule } from '#storage';
import { Callers } from './access/callers.js';
import { Credentials } from './access/credentials.across-workspaces.js';
import { RequestContextGuard } from './access/request-context.guard.js';
import { StreamAccess } from './access/stream-access.js';
import { AuditLogs } from './audit/audit-logs.across-workspaces.js';
import { AuditController } from './audit/audit.controller.js';
import { Auditor } from './audit/auditor.js';
import { CurrentWorkspace } from './current-workspace.js';
import { Erasure } from './data/erasure.across-workspaces.js';
import { WorkspaceExport } from './data/workspace-export.js';
import { Claims } from './idempotency/claims.across-workspaces.js';
import { Idempotency } from './idempotency/idempotency.js';
import { ApiKeysController } from './keys/api-keys.controller.js';
import { ApiKeys } from './keys/api-keys.js';
import { KnownScopes } from './keys/known-scopes.js';
import { MembersController } from './members/members.controller.js';
import { Members } from './members/members.js';
import { AdminUsersController } from './operator/admin-users.controller.js';
import { AdminWorkspacesController } from './operator/admin-workspaces.controller.js';
import { Users } from './operator/users.across-workspaces.js';
import { WorkspaceAdministration } from './operator/workspace-administration.across-workspaces.js';
import { OwnWorkspaces } from './own-workspaces.across-workspaces.js';
import { PlanLimits } from './plans/plan-limits.js';
import { RequestRate } from './plans/request-rate.js';
import { WorkspaceTerms } from './plans/workspace-terms.js';
import { ClerkTokens } from './sign-in/clerk-tokens.js';
import { Provisioning } from './sign-in/provisioning.across-workspaces.js';
import { SignInController } from './sign-in/sign-in.controller.js';
import { SignIns } from './sign-in/sign-ins.across-workspaces.js';
import { WorkspacesController } from './workspaces.controller.js';

@Module({
  imports: [DiscoveryModule, StorageModule],
  controllers: [
    AdminUsersController,
    AdminWorkspacesController,
    ApiKeysController,
    AuditController,
    MembersController,
    SignInController,
    WorkspacesController,
  ],
  providers: [
    { provide: APP_GUARD, useClass: RequestContextGuard },
    ApiKeys,
    AuditLogs,
    Auditor,
    Callers,
    Claims,
    ClerkTokens,
    Credentials,
    CurrentWorkspace,
    Erasure,
    Idempotency,
    KnownScopes,
    Members,
    OwnWorkspaces,
    PlanLimits,
    Provisioning,
    RequestRate,
    SignIns,
    StreamAccess,
    Users,
    WorkspaceAdministration,
    WorkspaceExport,
    WorkspaceTerms,
  ],
  exports: [PlanLimits, WorkspaceAdministration, WorkspaceTerms],
})
export class WorkspacesModule {}
