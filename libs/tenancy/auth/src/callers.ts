import { Injectable } from '@nestjs/common';
import { Config } from '#platform/config';
import type { Actor } from '#platform/context';
import { ApiError, type HttpRequest } from '#platform/http';
import { InstallationKeys, isSameSecret } from '#platform/secrets';
import { Credentials, OPERATOR } from './credentials.across-workspaces.js';
import { ClerkTokens } from './sign-in/clerk-tokens.js';
import { SignIns } from './sign-in/sign-ins.across-workspaces.js';
import type { Standing } from './workspace-access.js';

/** The operator, a key or a signed-in user. */
export interface Caller {
  /** In the workspace that the request names if they may use it, and otherwise in their own. */
  enter(): Promise<Standing>;
  /** In a workspace that they have entered before. It provisions nothing. */
  standingIn(workspaceId: string): Promise<Standing | undefined>;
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
export class Callers {
  constructor(
    private readonly credentials: Credentials,
    private readonly tokens: ClerkTokens,
    private readonly signIns: SignIns,
    private readonly keys: InstallationKeys,
    private readonly config: Config,
  ) {}

  async of(request: HttpRequest): Promise<Caller> {
    const credential = credentialOf(request);
    if (isSameSecret(credential, this.keys.admin)) return this.operator(this.named(request));
    // A token has dots, and a key has none.
    return credential.includes('.')
      ? this.user(credential, this.named(request))
      : this.key(credential);
  }

  private operator(named: string | undefined): Caller {
    return {
      enter: () => this.credentials.standingOfOperatorIn(named),
      standingIn: (workspaceId) => this.credentials.standingOfOperatorIn(workspaceId),
      asPlatformAdmin: () => Promise.resolve(OPERATOR),
    };
  }

  private key(key: string): Caller {
    const standing = (): Promise<Standing> => this.credentials.standingOfKey(key);
    return {
      enter: standing,
      standingIn: standing,
      asPlatformAdmin: () => standing().then(() => undefined),
    };
  }

  private async user(token: string, named: string | undefined): Promise<Caller> {
    const identity = await this.tokens.verify(token);
    return {
      enter: () => this.signIns.enter(identity, named),
      standingIn: (workspaceId) => this.signIns.standingIn(identity, workspaceId),
      asPlatformAdmin: async () => {
        const { context } = await this.signIns.enter({ ...identity, organisation: undefined });
        return context.isPlatformAdmin ? context.actor : undefined;
      },
    };
  }

  private named({ headers, query }: HttpRequest): string | undefined {
    return firstText(
      headers['x-workspace-id'],
      headers['x-workspace'],
      (query as Record<string, unknown>).workspace_id,
      this.config.access.defaultWorkspaceId,
    )?.toLowerCase();
  }
}
