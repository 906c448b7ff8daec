import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { enterContext, enterWithoutWorkspace, holdsRole, type Role } from '#platform/context';
import { ApiError } from '#platform/http';
import { type Access, ACCESS, type Admission, admissions, requireScope } from '#tenancy/access';
import { Idempotency } from '#tenancy/idempotency';
import { limitsOf, suspension } from '#tenancy/workspaces';
import { type Caller, Callers } from './callers.js';
import { RequestRate } from './request-rate.js';
import type { Standing } from './workspace-access.js';

type Entry = Omit<Admission, 'handler'>;

function requireRight(standing: Standing | undefined, role: Role, request: FastifyRequest): void {
  if (!standing) {
    throw new ApiError('permission_denied', 'You are no longer a member of this workspace.');
  }
  const { context, suspended } = standing;
  if (suspended) throw suspension();
  if (!holdsRole(context.role, role)) {
    throw new ApiError('permission_denied', `This needs the role ${role}, not ${context.role}.`);
  }
  if (!context.scopes) return;
  const params = request.params as Record<string, string>;
  const route = { method: request.method, url: request.routeOptions.url ?? '', params };
  requireScope(context.scopes, route, role);
}

/** Stands before every route: it finds who is calling, and enters their workspace's context. */
@Injectable()
export class RequestContextGuard implements CanActivate {
  constructor(
    private readonly callers: Callers,
    private readonly rate: RequestRate,
    private readonly idempotency: Idempotency,
  ) {}

  async canActivate(execution: ExecutionContext): Promise<boolean> {
    const handler = execution.getHandler();
    const access = Reflect.getMetadata(ACCESS, handler) as Access | undefined;
    if (access === 'public') return true;
    if (!access) throw new Error('A route needs @Requires, @OperatorOnly or another such mark.');

    const reply = execution.switchToHttp().getResponse<FastifyReply>();
    const caller = await this.callers.of(reply.request);
    const entry =
      access === 'operator' || access === 'platform_admin'
        ? await this.enterPlatform(caller, access)
        : await this.enterWorkspace(caller, access, reply);
    const admission = { ...entry, handler };
    admissions.set(reply.request, admission);
    await this.idempotency.begin(admission, reply);
    return true;
  }

  private async enterPlatform(caller: Caller, access: Access): Promise<Entry> {
    const actor = await caller.asPlatformAdmin();
    if (!actor || (access === 'operator' && actor.type !== 'operator')) {
      const others = access === 'operator' ? '' : ", or a platform admin's sign-in";
      throw new ApiError('permission_denied', `This route needs the operator's key${others}.`);
    }
    enterWithoutWorkspace(actor);
    return { actor };
  }

  private async enterWorkspace(caller: Caller, role: Role, reply: FastifyReply): Promise<Entry> {
    const standing = await caller.enter();
    const { actor, workspaceId } = standing.context;
    reply.header('x-workspace-id', workspaceId);
    requireRight(standing, role, reply.request);
    enterContext(standing.context);
    const { requests_per_minute } = limitsOf(standing.subscription);
    if (requests_per_minute !== null)
      await this.rate.consume(requests_per_minute, (headers) => reply.headers(headers));
    const recheck = async (): Promise<void> =>
      requireRight(await caller.standingIn(workspaceId), role, reply.request);
    return { actor, workspaceId, recheck };
  }
}
