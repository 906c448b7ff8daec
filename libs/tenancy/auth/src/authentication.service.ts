import { Injectable } from '@nestjs/common';
import { Config } from '#platform/config';
import type { Actor } from '#platform/context';
import { ApiError, type HttpRequest } from '#platform/http';
import { InstallationKeys, isSameSecret } from '#platform/secrets';
import { KeyAccessService, OPERATOR } from './key-access.across-workspaces.js';
import { ClerkTokenVerifier } from './sign-in/clerk-token-verifier.service.js';
import { UserAccessService } from './sign-in/user-access.across-workspaces.js';
import type { WorkspaceAccess } from './workspace-access.js';

/** The operator, a key or a signed-in user. */
export interface Caller {
  /** Their access to the workspace that the request names if they may use it, else to their own. */
  resolveAccess(): Promise<WorkspaceAccess>;
  /** Their access to a workspace that they have used before. It creates nothing. */
  findAccessTo(workspaceId: string): Promise<WorkspaceAccess | undefined>;
  /** Who they are, if they administer the installation. */
  asPlatformAdmin(): Promise<Actor | undefined>;
}

function firstText(...values: unknown[]): string | undefined {
  return values.find((value): value is string => typeof value === 'string' && value !== '');
}

function credentialOf({ headers }: HttpRequest): string {
  const bearer = /^Bearer\s+(.+)$/i.exec(headers.authorization ?? '')?.[1];
  const credential = firstText(bearer, headers['x-api-key']);
  if (credential) return credential;
  throw new ApiError('authentication_error', 'Send a key as "Authorization: Bearer <key>".');
}

@Injectable()
export class AuthenticationService {
  constructor(
    private readonly credentials: KeyAccessService,
    private readonly tokens: ClerkTokenVerifier,
    private readonly signIns: UserAccessService,
    private readonly keys: InstallationKeys,
    private readonly config: Config,
  ) {}

  async authenticate(request: HttpRequest): Promise<Caller> {
    const credential = credentialOf(request);
    if (isSameSecret(credential, this.keys.adminKey))
      return this.createOperatorCaller(this.getRequestedWorkspace(request));
    // A token has dots, and a key has none.
    return credential.includes('.')
      ? this.createUserCaller(credential, this.getRequestedWorkspace(request))
      : this.createApiKeyCaller(credential);
  }

  private createOperatorCaller(named: string | undefined): Caller {
    return {
      resolveAccess: () => this.credentials.findOperatorAccess(named),
      findAccessTo: (workspaceId) => this.credentials.findOperatorAccess(workspaceId),
      asPlatformAdmin: () => Promise.resolve(OPERATOR),
    };
  }

  private createApiKeyCaller(key: string): Caller {
    const workspaceAccess = (): Promise<WorkspaceAccess> => this.credentials.findApiKeyAccess(key);
    return {
      resolveAccess: workspaceAccess,
      findAccessTo: workspaceAccess,
      asPlatformAdmin: () => workspaceAccess().then(() => undefined),
    };
  }

  private async createUserCaller(token: string, named: string | undefined): Promise<Caller> {
    const identity = await this.tokens.verify(token);
    return {
      resolveAccess: () => this.signIns.resolveAccess(identity, named),
      findAccessTo: (workspaceId) => this.signIns.findWorkspaceAccess(identity, workspaceId),
      asPlatformAdmin: async () => {
        const { context } = await this.signIns.resolveAccess({
          ...identity,
          organisation: undefined,
        });
        return context.isPlatformAdmin ? context.actor : undefined;
      },
    };
  }

  private getRequestedWorkspace({ headers, query }: HttpRequest): string | undefined {
    return firstText(
      headers['x-workspace-id'],
      headers['x-workspace'],
      (query as Record<string, unknown>).workspace_id,
      this.config.access.defaultWorkspaceId,
    )?.toLowerCase();
  }
}
