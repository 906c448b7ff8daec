import { Injectable } from '@nestjs/common';
import { currentWorkspaceId } from '#platform/context';
import { ApiError } from '#platform/http';
import { Logger } from '#platform/observability';
import { OutboundHttpClient } from '#platform/outbound';
import { SecretBox } from '#platform/secrets';
import { Timeout } from '#platform/timeout';
import { guardedFetch } from './guarded-fetch.js';
import { McpConnection, type McpListing } from './mcp-connection.js';
import { type AccessTokens, type McpAddress, McpCredentials } from './mcp-credentials.js';
import type { McpServer } from './mcp-server.entity.js';
import { McpTokensService } from './oauth/mcp-tokens.service.js';

const LISTING_MILLISECONDS = 20_000;
/** Stands for the revision of a server that was saved when Galley spoke no later one. */
const EARLIER_REVISION = '2025-11-25';

/** Opens connections to MCP servers, and encrypts and decrypts their addresses. */
@Injectable()
export class McpConnectionFactory {
  constructor(
    private readonly outbound: OutboundHttpClient,
    private readonly secrets: SecretBox,
    private readonly tokens: McpTokensService,
    private readonly logger: Logger,
  ) {}

  /** The connection opens at its first use. */
  create(server: McpServer): McpConnection {
    const address = this.decryptAddress(server);
    const tokens = server.oauth === null ? undefined : this.tokens.forServer(server, address.url);
    const credentials = new McpCredentials(address, guardedFetch(this.outbound), tokens);
    return new McpConnection(credentials, this.logger, server.protocolVersion ?? EARLIER_REVISION);
  }

  /** Connects in the newest revision that the server has, only to read its tools. */
  async listTools(address: McpAddress, tokens?: AccessTokens): Promise<McpListing> {
    const credentials = new McpCredentials(address, guardedFetch(this.outbound), tokens);
    const connection = new McpConnection(credentials, this.logger);
    using timeout = new Timeout(LISTING_MILLISECONDS, {
      reason: () => new ApiError('timeout', 'The MCP server did not answer in time.'),
    });
    try {
      return await connection.listTools(timeout.signal);
    } finally {
      await connection.close();
    }
  }

  decryptAddress({ url, headers }: McpServer): McpAddress {
    const open = (sealed: string): string => this.secrets.decrypt(sealed, currentWorkspaceId());
    return { url: open(url), headers: JSON.parse(open(headers)) as McpAddress['headers'] };
  }

  toEncryptedColumns({ url, headers }: McpAddress): Partial<McpServer> {
    const seal = (secret: string): string => this.secrets.encrypt(secret, currentWorkspaceId());
    return {
      url: seal(url),
      origin: new URL(url).origin,
      headers: seal(JSON.stringify(headers)),
      headerNames: Object.keys(headers),
    };
  }
}
