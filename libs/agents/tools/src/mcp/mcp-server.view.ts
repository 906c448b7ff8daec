import { ApiProperty } from '@nestjs/swagger';
import { ApiNullable } from '#platform/http';
import type { McpServer } from './mcp-server.entity.js';

const OAUTH_STATUSES = ['not_used', 'not_connected', 'connected'] as const;

class McpToolView {
  @ApiProperty() name!: string;
  @ApiProperty() description!: string;
  @ApiProperty({ type: Object }) input_schema!: object;
}

export class McpServerView {
  @ApiProperty() id!: number;
  @ApiProperty() name!: string;
  @ApiProperty({ description: 'The rest of its URL may hold a key, and is not shown.' })
  origin!: string;
  @ApiProperty({ type: [String] }) header_names!: string[];
  @ApiProperty({ type: [McpToolView] }) tools!: McpToolView[];
  @ApiNullable(String, 'The revision of MCP that it spoke when its tools were read.')
  protocol_version!: string | null;
  @ApiProperty({ enum: OAUTH_STATUSES }) oauth_status!: (typeof OAUTH_STATUSES)[number];
  @ApiProperty() created_at!: Date;
  @ApiProperty() updated_at!: Date;
}

export class McpAuthorizationView {
  @ApiProperty({ description: 'Where to send the browser of the person who signs in.' })
  authorization_url!: string;
}

function oauthStatusOf({ oauth, oauthGrant }: McpServer): McpServerView['oauth_status'] {
  if (oauth === null) return 'not_used';
  return oauthGrant === null ? 'not_connected' : 'connected';
}

export function mcpServerView(server: McpServer): McpServerView {
  return {
    id: server.id,
    name: server.name,
    origin: server.origin,
    header_names: server.headerNames,
    tools: server.tools.map(({ name, description, parameters }) => ({
      name,
      description,
      input_schema: parameters,
    })),
    protocol_version: server.protocolVersion,
    oauth_status: oauthStatusOf(server),
    created_at: server.createdAt,
    updated_at: server.updatedAt,
  };
}
