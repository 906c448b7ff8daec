import { Injectable } from '@nestjs/common';
import { Database } from '#platform/database';
import { withPlainNumbers } from '#platform/json';
import {
  type ToolSession,
  type ToolSource,
  ToolSourceRegistry,
  type ToolView,
  unusableToolError,
} from '../tool-source.registry.js';
import type { Tool } from '../tool.js';
import { McpConnectionFactory } from './mcp-connection-factory.service.js';
import { McpServer } from './mcp-server.entity.js';
import { notConnectedError } from './oauth/mcp-tokens.service.js';

/** `mcp:crm` is every tool of the server `crm`, and `mcp:crm/find` is one. */
@Injectable()
export class McpToolSource implements ToolSource {
  readonly kind = 'mcp';

  constructor(
    private readonly database: Database,
    private readonly connections: McpConnectionFactory,
    sources: ToolSourceRegistry,
  ) {
    sources.register(this);
  }

  async list(): Promise<ToolView[]> {
    const servers = await this.database.transaction((transaction) =>
      transaction.repository(McpServer).find({ order: { id: 'ASC' } }),
    );
    return servers.flatMap(({ name, tools }) => [
      { name: `mcp:${name}`, description: `Every tool of the MCP server ${name}.` },
      ...tools.map((tool) => ({ name: `mcp:${name}/${tool.name}`, description: tool.description })),
    ]);
  }

  async resolveTools(path: string, session: ToolSession): Promise<Tool[]> {
    const [name = '', wanted] = path.split(/\/(.*)/s);
    const server = await this.database.transaction((transaction) =>
      transaction.repository(McpServer).findOneBy({ name }),
    );
    if (!server)
      throw unusableToolError(`There is no MCP server ${name}. Add it at /api/mcp-servers.`);
    if (server.oauth !== null && server.oauthGrant === null) throw notConnectedError(server);
    const tools = server.tools.filter((tool) => wanted === undefined || tool.name === wanted);
    if (wanted !== undefined && tools.length === 0) {
      throw unusableToolError(`The MCP server ${name} has no tool ${wanted}. See GET /api/tools.`);
    }
    const connection = session.getOrOpenConnection(`mcp:${name}`, () =>
      this.connections.create(server),
    );
    return tools.map((tool) => ({
      ...tool,
      name: `${name}__${tool.name}`,
      fullName: `mcp:${name}/${tool.name}`,
      run: (args, context) =>
        connection.callTool(tool, withPlainNumbers(args) as typeof args, context),
    }));
  }
}
