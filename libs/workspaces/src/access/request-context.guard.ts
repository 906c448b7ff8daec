import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Config } from '#config';
import { enterContext, holdsRole, type RequestContext } from '#context';
import { ApiError, notFound } from '#http';
import { InstallationKeys, isSameSecret } from '#secrets';
import { ACCESS, type Access } from './access.js';
import { Credentials } from './credentials.across-workspaces.js';

function firstText(...values: unknown[]): string | undefined {
  return values.find((value): value is string => typeof value === 'string' && value !== '');
}

function keyOf({ headers }: FastifyRequest): string {
  const bearer = /^Bearer\s+(.+)$/i.exec(headers.authorization ?? '')?.[1];
  const key = firstText(bearer, headers['x-api-key']);
  if (key) return key;
  throw new ApiError('authentication_error', 'Send a key as "Authorization: Bearer <key>".');
}

/** Stands before every route: it finds who is calling, and enters their workspace's context. */
@Injectable()
export class RequestContextGuard implements CanActivate {
  constructor(
    private readonly credentials: Credentials,
    private readonly keys: InstallationKeys,
    private readonly config: Config,
  ) {}

  async canActivate(execution: ExecutionContext): Promise<boolean> {
    const access = Reflect.getMetadata(ACCESS, execution.getHandler()) as Access | undefined;
    if (access === 'public') return true;
    if (!access) throw new Error('A route needs @Requires, @OperatorOnly or @Public.');

    const request = execution.switchToHttp().getRequest<FastifyRequest>();
    const key = keyOf(request);
    const isOperator = isSameSecret(key, this.keys.admin);
    if (isOperator && (access === 'operator' || access === 'platform_admin')) return true;

    const context = isOperator ? await this.operatorContext(request) : await this.keyContext(key);
    execution
      .switchToHttp()
      .getResponse<FastifyReply>()
      .header('x-workspace-id', context.workspaceId);
    if (access === 'operator' || access === 'platform_admin') {
      throw new ApiError('permission_denied', "This route needs the operator's key.");
    }
    if (!holdsRole(context.role, access)) {
      throw new ApiError(
        'permission_denied',
        `This needs the role ${access}, not ${context.role}.`,
      );
    }
    enterContext(context);
    return true;
  }

  /** A key belongs to one workspace, so whichever one the request names, it gets that one. */
  private async keyContext(key: string): Promise<RequestContext> {
    const context = await this.credentials.contextOfKey(key);
    if (!context) throw new ApiError('authentication_error', 'This key is not valid. Check it.');
    return context;
  }

  private async operatorContext({ headers, query }: FastifyRequest): Promise<RequestContext> {
    const name = firstText(
      headers['x-workspace-id'],
      headers['x-workspace'],
      (query as Record<string, unknown>).workspace_id,
      this.config.access.defaultWorkspaceId,
    );
    if (!name) {
      const message = "With the operator's key, name a workspace in X-Workspace-Id.";
      throw new ApiError('invalid_request', message, { param: 'X-Workspace-Id' });
    }
    const context = await this.credentials.contextOfOperatorIn(name);
    if (!context) throw notFound('workspace', name);
    return context;
  }
}
