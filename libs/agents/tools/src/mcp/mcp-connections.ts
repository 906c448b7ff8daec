import { Injectable } from '@nestjs/common';
import { currentWorkspaceId } from '#platform/context';
import { Logger } from '#platform/observability';
import { Outbound } from '#platform/outbound';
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
export class McpConnections {
  constructor(
    private readonly outbound: Outbound,
    private readonly secrets: SecretBox,
    private readonly logger: Logger,
  ) {}

  /** It connects at its first use. */
  to({ url, headers }: McpAddress): McpConnection {
    return new McpConnection(url, guardedFetch(this.outbound, headers), this.logger);
  }

  addressOf({ url, headers }: McpServer): McpAddress {
    const open = (sealed: string): string => this.secrets.open(sealed, currentWorkspaceId());
    return { url: open(url), headers: JSON.parse(open(headers)) as McpAddress['headers'] };
  }

  columnsFor({ url, headers }: McpAddress): Partial<McpServer> {
    const seal = (secret: string): string => this.secrets.seal(secret, currentWorkspaceId());
    return {
      url: seal(url),
      origin: new URL(url).origin,
      headers: seal(JSON.stringify(headers)),
      headerNames: Object.keys(headers),
    };
  }
}
