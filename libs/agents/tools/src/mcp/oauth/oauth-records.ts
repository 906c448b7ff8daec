import type {
  AuthorizationServerMetadata,
  OAuthClientInformationMixed,
  OAuthTokens,
} from '@modelcontextprotocol/client';
import { currentWorkspaceId } from '#platform/context';
import type { SecretBox } from '#platform/secrets';
import type { McpOAuthDto } from '../mcp-server.dto.js';

/** A token is renewed a little early, so that it does not expire on its way. */
const SHARE_OF_LIFETIME = 0.9;

export type OAuthSettings = Pick<McpOAuthDto, keyof McpOAuthDto> & {
  /** Where `client_id` was first used. Its secret goes to no other authorization server. */
  readonly issuer?: string;
};

/** What a request for tokens needs. */
export interface OAuthClient {
  /** The MCP server that the tokens are for, and the only one that is sent them. */
  readonly serverUrl: string;
  readonly metadata: AuthorizationServerMetadata;
  readonly clientInformation: OAuthClientInformationMixed;
  readonly resource?: string;
}

/** A sign-in that has been started. */
export interface OAuthAttempt {
  readonly client: OAuthClient;
  readonly codeVerifier: string;
  readonly redirectUri: string;
  readonly expiresAt: number;
}

export interface OAuthGrant {
  readonly client: OAuthClient;
  readonly accessToken: string;
  readonly refreshToken?: string;
  readonly renewAt?: number;
}

export function toGrant(client: OAuthClient, tokens: OAuthTokens): OAuthGrant {
  const { access_token: accessToken, refresh_token: refreshToken, expires_in: seconds } = tokens;
  const renewAt = seconds ? Date.now() + seconds * 1000 * SHARE_OF_LIFETIME : undefined;
  return { client, accessToken, refreshToken, renewAt };
}

export function seal(
  secrets: SecretBox,
  record: OAuthSettings | OAuthAttempt | OAuthGrant,
): string {
  return secrets.encrypt(JSON.stringify(record), currentWorkspaceId());
}

export function unseal(secrets: SecretBox, sealed: string): unknown {
  return JSON.parse(secrets.decrypt(sealed, currentWorkspaceId()));
}
