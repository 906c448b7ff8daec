import { Injectable } from '@nestjs/common';
import { Database } from '#platform/database';
import { ApiError, invalidRequest } from '#platform/http';
import { OutboundHttpClient } from '#platform/outbound';
import { newToken, SecretBox, sha256Hex } from '#platform/secrets';
import { McpConnectionFactory } from '../mcp-connection-factory.service.js';
import type { McpAddress } from '../mcp-credentials.js';
import { findAccessDenial, quoting } from '../mcp-failure.js';
import { McpServer } from '../mcp-server.entity.js';
import type { McpAuthorizationView, McpServerView } from '../mcp-server.view.js';
import { McpServersService } from '../mcp-servers.service.js';
import { AuthorizationServerClient } from './authorization-server.service.js';
import { OAuthClientRegistrar } from './oauth-client-registrar.service.js';
import {
  type OAuthAttempt,
  type OAuthClient,
  type OAuthSettings,
  seal,
  toGrant,
  unseal,
} from './oauth-records.js';

const ATTEMPT_MINUTES = 15;
/** What is stored of a sign-in comes from other servers, and is read for each answer. */
const MAX_SEALED_CHARACTERS = 200_000;

function parseWebUrl(url: string, param: string): URL {
  if (/^https?:\/\//.test(url) && URL.canParse(url)) return new URL(url);
  throw invalidRequest(param, 'must be a URL that starts with http:// or https://');
}

function unknownAttemptError(): ApiError {
  const message = `This sign-in is not under way in this workspace, or began over ${ATTEMPT_MINUTES} minutes ago. Connect again.`;
  return new ApiError('invalid_request', message, { param: 'callback_url' });
}

/**
 * Connects an MCP server by OAuth's authorization code flow. The code comes back through an admin's
 * own request, so a sign-in link that is passed to a stranger connects nothing.
 */
@Injectable()
export class McpAuthorizationService {
  constructor(
    private readonly database: Database,
    private readonly servers: McpServersService,
    private readonly connections: McpConnectionFactory,
    private readonly authorizationServer: AuthorizationServerClient,
    private readonly registrar: OAuthClientRegistrar,
    private readonly outbound: OutboundHttpClient,
    private readonly secrets: SecretBox,
  ) {}

  async start(
    id: number,
    redirectUri = this.registrar.defaultRedirectUri,
  ): Promise<McpAuthorizationView> {
    const server = await this.servers.getEntity(id);
    parseWebUrl(redirectUri, 'redirect_uri');
    if (server.oauth === null) {
      throw new ApiError('invalid_state', 'This server does not use OAuth. Set its oauth first.');
    }
    const settings = unseal(this.secrets, server.oauth) as OAuthSettings;
    const address = this.connections.decryptAddress(server);
    const { scope, ...found } = await this.discover(address, settings.scope);
    const { metadata } = found;
    // A browser is sent there, so above all it must be a web address.
    await this.outbound.requireAllowed(metadata.authorization_endpoint, 'authorization_endpoint');
    const clientInformation = await this.registrar.resolveClient(
      settings,
      metadata,
      redirectUri,
      scope,
    );
    const client = { ...found, clientInformation };
    const state = newToken('state');
    const { authorizationUrl, codeVerifier } = await this.authorizationServer.run([], (sdk) =>
      sdk.startAuthorization(metadata.issuer, {
        ...client,
        redirectUrl: redirectUri,
        scope,
        state,
      }),
    );
    const expiresAt = Date.now() + ATTEMPT_MINUTES * 60_000;
    await this.saveUnlessEdited(server, {
      oauth: seal(this.secrets, { ...settings, issuer: metadata.issuer }),
      oauthAttempt: seal(this.secrets, { client, codeVerifier, redirectUri, expiresAt }),
      oauthState: sha256Hex(state),
    });
    return { authorization_url: authorizationUrl.href };
  }

  /** Exchanges the code for tokens, and reads the server's tools with them. */
  async finish(callbackUrl: string): Promise<McpServerView> {
    const query = parseWebUrl(callbackUrl, 'callback_url').searchParams;
    const { server, attempt } = await this.takeAttempt(query.get('state') ?? '');
    const { client, codeVerifier, redirectUri } = attempt;
    const authorizationCode = query.get('code');
    if (!authorizationCode) {
      const reason = query.get('error_description') ?? query.get('error') ?? '';
      throw new ApiError('invalid_request', `The sign-in was refused${quoting(reason, [])}`);
    }
    const exchange = {
      ...client,
      authorizationCode,
      codeVerifier,
      redirectUri,
      iss: query.get('iss') ?? undefined,
    };
    const tokens = await this.authorizationServer.run(
      [authorizationCode, client.clientInformation.client_secret],
      (sdk, fetchFn) => sdk.exchangeAuthorization(client.metadata.issuer, { ...exchange, fetchFn }),
    );
    await this.saveUnlessEdited(server, {
      oauthGrant: seal(this.secrets, toGrant(client, tokens)),
    });
    return this.servers.update(server.id, {});
  }

  private async discover(
    address: McpAddress,
    wantedScope: string | undefined,
  ): Promise<Omit<OAuthClient, 'clientInformation'> & { scope?: string }> {
    const { url: serverUrl } = address;
    // A request without a token is answered with where to get one, and for which scope.
    const denial = await this.connections
      .listTools(address)
      .then(() => undefined, findAccessDenial);
    return this.authorizationServer.run([serverUrl], async (sdk, fetchFn) => {
      const challenge = denial ? sdk.extractWWWAuthenticateParams(denial.answer) : {};
      const { resourceMetadataUrl } = challenge;
      const { authorizationServerMetadata: metadata, resourceMetadata } =
        await sdk.discoverOAuthServerInfo(serverUrl, { resourceMetadataUrl, fetchFn });
      if (!metadata) throw new Error('The MCP server names no authorization server.');
      const resource = resourceMetadata?.resource;
      // Otherwise a server could ask for a token that is good at another.
      if (
        resource &&
        !sdk.checkResourceAllowed({ requestedResource: serverUrl, configuredResource: resource })
      ) {
        throw new Error(`The MCP server asks for a token for another address, ${resource}`);
      }
      const asked = wantedScope ?? challenge.scope ?? resourceMetadata?.scopes_supported?.join(' ');
      const scopes = new Set(asked?.split(' ').filter(Boolean));
      // OpenID providers give a refresh token only for this scope.
      if (scopes.size > 0 && metadata.scopes_supported?.includes('offline_access'))
        scopes.add('offline_access');
      return { serverUrl, metadata, resource, scope: [...scopes].join(' ') || undefined };
    });
  }

  /** An attempt can be finished only once. */
  private async takeAttempt(state: string): Promise<{ server: McpServer; attempt: OAuthAttempt }> {
    const where = { oauthState: sha256Hex(state) };
    const server = await this.database.transaction(async (transaction) => {
      const servers = transaction.repository(McpServer);
      const found = await servers.findOne({ where, lock: { mode: 'pessimistic_write' } });
      if (found) await servers.update({ id: found.id }, { oauthState: null, oauthAttempt: null });
      return found;
    });
    if (!server?.oauthAttempt) throw unknownAttemptError();
    const attempt = unseal(this.secrets, server.oauthAttempt) as OAuthAttempt;
    if (attempt.expiresAt < Date.now()) throw unknownAttemptError();
    return { server, attempt };
  }

  private async saveUnlessEdited(
    { id, oauth }: McpServer,
    columns: Partial<McpServer>,
  ): Promise<void> {
    if ((columns.oauthAttempt ?? columns.oauthGrant ?? '').length > MAX_SEALED_CHARACTERS) {
      throw new ApiError(
        'invalid_request',
        "The authorization server's answers are too large to keep.",
      );
    }
    const { affected } = await this.database.transaction((transaction) =>
      transaction.repository(McpServer).update({ id, oauth: oauth ?? '' }, columns),
    );
    if (affected === 0)
      throw new ApiError('conflict', 'The server was changed meanwhile. Connect again.');
  }
}
