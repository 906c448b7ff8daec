import { Injectable } from '@nestjs/common';
import { currentWorkspaceId } from '#platform/context';
import { Logger } from '#platform/observability';
import { OutboundHttpClient } from '#platform/outbound';
import { SecretBox } from '#platform/secrets';
import { guardedFetch } from './guarded-fetch.js';
import { McpConnection } from './mcp-connection.js';
import type { McpServer } from './mcp-server.entity.js';

export interface McpAddress {
  readonly url: string;
  readonly headers: Readonly<Record<string, string>>;
}

/** The only code that sees an MCP server's address and credentials in the clear. */
@Injectable()
export class McpConnectionFactory {
  constructor(
    private readonly outbound: OutboundHttpClient,
    private readonly secrets: SecretBox,
    private readonly logger: Logger,
  ) {}

  /** The connection opens at its first use. */
  create({ url, headers }: McpAddress): McpConnection {
    return new McpConnection(url, guardedFetch(this.outbound, headers), this.logger);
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
