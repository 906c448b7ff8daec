import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { ApiError } from '#platform/http';
import { textAt } from '#platform/json';
import { SecretBox } from '#platform/secrets';
import { unusableToolError } from '../../tool-source.registry.js';
import type { AccessTokens } from '../mcp-credentials.js';
import type { McpServer } from '../mcp-server.entity.js';
import {
  AuthorizationServerClient,
  OAUTH_TIMEOUT_SECONDS,
} from './authorization-server.service.js';
import { McpGrantsRepository } from './mcp-grants.repository.js';
import { type OAuthGrant, seal, toGrant, unseal } from './oauth-records.js';

const CLAIM_SECONDS = OAUTH_TIMEOUT_SECONDS + 5;
const POLL_MILLISECONDS = 200;
/** OAuth's codes for a grant that will never work again. */
const GRANT_ENDED = ['invalid_grant', 'invalid_client', 'unauthorized_client'];

export function notConnectedError({ id, name }: McpServer): ApiError {
  return unusableToolError(
    `The MCP server ${name} needs an admin to sign in. Connect it in the console, or with POST /api/mcp-servers/${id}/authorize.`,
  );
}

function hasGrantEnded(error: unknown): boolean {
  return (
    error instanceof ApiError && GRANT_ENDED.includes(textAt(error.extras.details, '0', 'code'))
  );
}

/** Gives out the access tokens of MCP servers, and refreshes them. */
@Injectable()
export class McpTokensService {
  constructor(
    private readonly grants: McpGrantsRepository,
    private readonly authorizationServer: AuthorizationServerClient,
    private readonly secrets: SecretBox,
  ) {}

  /** For one connection to the server at `url`. */
  forServer(server: McpServer, url: string): AccessTokens {
    let held: OAuthGrant | undefined;
    let renewing: Promise<OAuthGrant> | undefined;
    const replace = async (refused: string): Promise<string> => {
      renewing ??= this.renew(server, url, refused).finally(() => (renewing = undefined));
      return (held = await renewing).accessToken;
    };
    const getCurrent = async (): Promise<string> => {
      held ??= this.open(server, url, server.oauthGrant);
      const { accessToken, refreshToken, renewAt = Infinity } = held;
      return refreshToken && renewAt <= Date.now() ? replace(accessToken) : accessToken;
    };
    return { getCurrent, replace };
  }

  private open(server: McpServer, url: string, sealed: string | null): OAuthGrant {
    const grant = sealed === null ? undefined : (unseal(this.secrets, sealed) as OAuthGrant);
    if (grant?.client.serverUrl !== url) throw notConnectedError(server);
    return grant;
  }

  /**
   * One caller refreshes, in whichever process, and the others wait for its result. Many servers
   * revoke the whole grant when a refresh token is used twice.
   */
  private async renew(server: McpServer, url: string, stale: string): Promise<OAuthGrant> {
    const deadline = Date.now() + 2 * CLAIM_SECONDS * 1000;
    while (Date.now() < deadline) {
      const sealed = await this.grants.find(server.id);
      if (sealed === null) throw notConnectedError(server);
      const grant = this.open(server, url, sealed);
      if (grant.accessToken !== stale) return grant;
      if (await this.grants.claimRefresh(server.id, sealed, CLAIM_SECONDS)) {
        return this.refreshAndSave(server, sealed, grant);
      }
      await sleep(POLL_MILLISECONDS);
    }
    throw new ApiError(
      'timeout',
      `The token for the MCP server ${server.name} could not be renewed in time.`,
    );
  }

  /** It takes no signal: a cancelled run must not lose a token that has already been rotated. */
  private async refreshAndSave(
    server: McpServer,
    sealed: string,
    grant: OAuthGrant,
  ): Promise<OAuthGrant> {
    const renewed = await this.refresh(grant).catch(async (error: unknown) => {
      if (hasGrantEnded(error)) return undefined;
      await this.grants.finishRefresh(server.id, sealed, sealed);
      throw error;
    });
    await this.grants.finishRefresh(
      server.id,
      sealed,
      renewed ? seal(this.secrets, renewed) : null,
    );
    if (!renewed) throw notConnectedError(server);
    return renewed;
  }

  private async refresh({ client, refreshToken }: OAuthGrant): Promise<OAuthGrant | undefined> {
    if (!refreshToken) return undefined;
    const tokens = await this.authorizationServer.run(
      [refreshToken, client.clientInformation.client_secret],
      (sdk, fetchFn) =>
        sdk.refreshAuthorization(client.metadata.issuer, { ...client, refreshToken, fetchFn }),
    );
    return toGrant(client, tokens);
  }
}
