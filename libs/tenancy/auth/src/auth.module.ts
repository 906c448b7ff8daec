import { Module } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { RateLimitModule } from '#platform/rate-limit';
import { IdempotencyModule } from '#tenancy/idempotency';
import { WorkspacesModule } from '#tenancy/workspaces';
import { Callers } from './callers.js';
import { Credentials } from './credentials.across-workspaces.js';
import { RequestContextGuard } from './request-context.guard.js';
import { RequestRate } from './request-rate.js';
import { ClerkTokens } from './sign-in/clerk-tokens.js';
import { Provisioning } from './sign-in/provisioning.across-workspaces.js';
import { SignInController } from './sign-in/sign-in.controller.js';
import { SignIns } from './sign-in/sign-ins.across-workspaces.js';
import { StreamAccess } from './stream-access.js';
import { AdminUsersController } from './users/admin-users.controller.js';
import { Users } from './users/users.across-workspaces.js';

@Module({
  imports: [IdempotencyModule, RateLimitModule, WorkspacesModule],
  controllers: [AdminUsersController, SignInController],
  providers: [
    { provide: APP_GUARD, useClass: RequestContextGuard },
    Callers,
    ClerkTokens,
    Credentials,
    Provisioning,
    RequestRate,
    SignIns,
    StreamAccess,
    Users,
  ],
})
export class AuthModule {}
