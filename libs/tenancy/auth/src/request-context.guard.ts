import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { enterContext, enterPlatformContext, hasRoleAtLeast, type Role } from '#platform/context';
import { ApiError } from '#platform/http';
import {
  type Access,
  ACCESS,
  type Authorization,
  authorizations,
  requireScope,
} from '#tenancy/access';
import { IdempotencyHook } from '#tenancy/idempotency';
import { effectiveLimits, suspendedError } from '#tenancy/workspaces';
import { AuthenticationService, type Caller } from './authentication.service.js';
import { PlanRateLimitService } from './plan-rate-limit.service.js';
import type { WorkspaceAccess } from './workspace-access.js';

type GrantedAccess = Omit<Authorization, 'handler'>;

function requirePermission(
  workspaceAccess: WorkspaceAccess | undefined,
  role: Role,
  request: FastifyRequest,
): void {
  if (!workspaceAccess) {
    throw new ApiError('permission_denied', 'You are no longer a member of this workspace.');
  }
  const { context, suspended } = workspaceAccess;
  if (suspended) throw suspendedError();
  if (!hasRoleAtLeast(context.role, role)) {
    throw new ApiError('permission_denied', `This needs the role ${role}, not ${context.role}.`);
  }
  if (!context.scopes) return;
  const params = request.params as Record<string, string>;
  const route = { method: request.method, url: request.routeOptions.url ?? '', params };
  requireScope(context.scopes, route, role);
}

/**
 * The global guard. It authenticates the caller, checks their rights, and enters their workspace.
 */
@Injectable()
export class RequestContextGuard implements CanActivate {
  constructor(
    private readonly callers: AuthenticationService,
    private readonly rate: PlanRateLimitService,
    private readonly idempotency: IdempotencyHook,
  ) {}

  async canActivate(execution: ExecutionContext): Promise<boolean> {
    const handler = execution.getHandler();
    const access = Reflect.getMetadata(ACCESS, handler) as Access | undefined;
    if (access === 'public') return true;
    if (!access) throw new Error('A route needs @Requires, @OperatorOnly or another such mark.');

    const reply = execution.switchToHttp().getResponse<FastifyReply>();
    const caller = await this.callers.authenticate(reply.request);
    const entry =
      access === 'operator' || access === 'platform_admin'
        ? await this.enterPlatformRouteContext(caller, access)
        : await this.enterWorkspaceRouteContext(caller, access, reply);
    const authorization = { ...entry, handler };
    authorizations.set(reply.request, authorization);
    await this.idempotency.claimOrReplay(authorization, reply);
    return true;
  }

  private async enterPlatformRouteContext(caller: Caller, access: Access): Promise<GrantedAccess> {
    const actor = await caller.asPlatformAdmin();
    if (!actor || (access === 'operator' && actor.type !== 'operator')) {
      const others = access === 'operator' ? '' : ", or a platform admin's sign-in";
      throw new ApiError('permission_denied', `This route needs the operator's key${others}.`);
    }
    enterPlatformContext(actor);
    return { actor };
  }

  private async enterWorkspaceRouteContext(
    caller: Caller,
    role: Role,
    reply: FastifyReply,
  ): Promise<GrantedAccess> {
    const workspaceAccess = await caller.resolveAccess();
    const { actor, workspaceId } = workspaceAccess.context;
    reply.header('x-workspace-id', workspaceId);
    requirePermission(workspaceAccess, role, reply.request);
    enterContext(workspaceAccess.context);
    const { requests_per_minute } = effectiveLimits(workspaceAccess.subscription);
    if (requests_per_minute !== null)
      await this.rate.consume(requests_per_minute, (headers) => void reply.headers(headers));
    const recheck = async (): Promise<void> =>
      requirePermission(await caller.findAccessTo(workspaceId), role, reply.request);
    return { actor, workspaceId, recheck };
  }
}
