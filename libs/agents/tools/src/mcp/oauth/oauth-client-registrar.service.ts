import type {
  AuthorizationServerMetadata,
  OAuthClientInformationMixed,
  OAuthClientMetadata,
} from '@modelcontextprotocol/client';
import { Injectable } from '@nestjs/common';
import { ApiError, PublicUrlService } from '#platform/http';
import { AuthorizationServerClient } from './authorization-server.service.js';
import type { OAuthSettings } from './oauth-records.js';

const LOOPBACK = /^(localhost|127\.[\d.]+|\[::1])$/;

function describeClient(redirectUri: string): OAuthClientMetadata {
  return {
    client_name: 'Galley',
    redirect_uris: [redirectUri],
    grant_types: ['authorization_code', 'refresh_token'],
    response_types: ['code'],
    token_endpoint_auth_method: 'none',
    application_type: LOOPBACK.test(new URL(redirectUri).hostname) ? 'native' : 'web',
  };
}

/** Finds the OAuth client that Galley is to an authorization server. */
@Injectable()
export class OAuthClientRegistrar {
  constructor(
    private readonly authorizationServer: AuthorizationServerClient,
    private readonly publicUrl: PublicUrlService,
  ) {}

  get defaultRedirectUri(): string {
    return this.publicUrl.toPublicUrl('/settings/mcp');
  }

  /** The client ID metadata document, whose own URL is the `client_id`. */
  getMetadataDocument(): OAuthClientMetadata & { client_id: string } {
    const client_id = this.publicUrl.toPublicUrl('/api/mcp-servers/oauth-client');
    return { client_id, ...describeClient(this.defaultRedirectUri) };
  }

  /** Registration comes before the document, since it also works where Galley cannot be reached. */
  async resolveClient(
    { client_id, client_secret, issuer }: OAuthSettings,
    metadata: AuthorizationServerMetadata,
    redirectUri: string,
    scope: string | undefined,
  ): Promise<OAuthClientInformationMixed> {
    if (client_id) {
      if (issuer === undefined || issuer === metadata.issuer) return { client_id, client_secret };
      throw new ApiError(
        'invalid_request',
        'The MCP server now names another authorization server. Give oauth.client_id again.',
      );
    }
    if (metadata.registration_endpoint) return this.register(metadata, redirectUri, scope);
    const document = this.getMetadataDocument();
    const takesDocument =
      metadata.client_id_metadata_document_supported === true &&
      document.client_id.startsWith('https:') &&
      document.redirect_uris.includes(redirectUri);
    if (takesDocument) return { client_id: document.client_id };
    throw new ApiError(
      'invalid_request',
      `The authorization server does not let Galley register itself. Register a client there with the redirect URI ${redirectUri}, and give its oauth.client_id.`,
    );
  }

  private register(
    metadata: AuthorizationServerMetadata,
    redirectUri: string,
    scope: string | undefined,
  ): Promise<OAuthClientInformationMixed> {
    const methods = metadata.token_endpoint_auth_methods_supported ?? ['none'];
    const clientMetadata = {
      ...describeClient(redirectUri),
      token_endpoint_auth_method: ['none', 'client_secret_basic', 'client_secret_post'].find(
        (method) => methods.includes(method),
      ),
    };
    return this.authorizationServer.run([], (sdk, fetchFn) =>
      // eslint-disable-next-line @typescript-eslint/no-deprecated -- many servers offer nothing else
      sdk.registerClient(metadata.issuer, { metadata, clientMetadata, scope, fetchFn }),
    );
  }
}
