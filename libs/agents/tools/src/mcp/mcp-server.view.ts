import { ApiProperty } from '@nestjs/swagger';
import type { McpServer } from './mcp-server.entity.js';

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
  @ApiProperty() created_at!: Date;
  @ApiProperty() updated_at!: Date;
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
    created_at: server.createdAt,
    updated_at: server.updatedAt,
  };
}
