import { Module } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { RateLimitModule } from '#platform/rate-limit';
import { IdempotencyModule } from '#tenancy/idempotency';
import { WorkspacesModule } from '#tenancy/workspaces';
import { AuthenticationService } from './authentication.service.js';
import { KeyAccessService } from './key-access.across-workspaces.js';
import { PlanRateLimitService } from './plan-rate-limit.service.js';
import { RequestContextGuard } from './request-context.guard.js';
import { ClerkTokenVerifier } from './sign-in/clerk-token-verifier.service.js';
import { SignInController } from './sign-in/sign-in.controller.js';
import { UserAccessService } from './sign-in/user-access.across-workspaces.js';
import { UserProvisioningService } from './sign-in/user-provisioning.across-workspaces.js';
import { StreamAuthorizationService } from './stream-authorization.service.js';
import { AdminUsersController } from './users/admin-users.controller.js';
import { UsersService } from './users/users.across-workspaces.js';

@Module({
  imports: [IdempotencyModule, RateLimitModule, WorkspacesModule],
  controllers: [AdminUsersController, SignInController],
  providers: [
    { provide: APP_GUARD, useClass: RequestContextGuard },
    AuthenticationService,
    ClerkTokenVerifier,
    KeyAccessService,
    UserProvisioningService,
    PlanRateLimitService,
    UserAccessService,
    StreamAuthorizationService,
    UsersService,
  ],
})
export class AuthModule {}
