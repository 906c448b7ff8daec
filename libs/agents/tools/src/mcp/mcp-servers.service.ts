import { Injectable } from '@nestjs/common';
import { Database, type Transaction } from '#platform/database';
import {
  ApiError,
  entityRows,
  invalidRequest,
  notFound,
  type Page,
  type PageQuery,
  paginate,
  rethrowAsNameConflict,
} from '#platform/http';
import { OutboundHttpClient } from '#platform/outbound';
import { Timeout } from '#platform/timeout';
import { CapabilityAssignmentsRegistry } from '../capability-assignments.registry.js';
import { type McpAddress, McpConnectionFactory } from './mcp-connection-factory.service.js';
import { checkedHeaders } from './mcp-headers.js';
import type { CreateMcpServerDto, UpdateMcpServerDto } from './mcp-server.dto.js';
import { McpServer } from './mcp-server.entity.js';
import { mcpServerView, type McpServerView } from './mcp-server.view.js';

const MAX_SERVERS = 50;
const LISTING_MILLISECONDS = 20_000;

/** A workspace's remote MCP servers. One is saved only once it has listed its tools. */
@Injectable()
export class McpServersService {
  constructor(
    private readonly database: Database,
    private readonly connections: McpConnectionFactory,
    private readonly outbound: OutboundHttpClient,
    private readonly assignments: CapabilityAssignmentsRegistry,
  ) {}

  async create({ name, url, headers = {} }: CreateMcpServerDto): Promise<McpServerView> {
    const columns = await this.discoverTools({ url: url.trim(), headers: checkedHeaders(headers) });
    return this.database.transaction(async (transaction) => {
      const servers = transaction.repository(McpServer);
      await transaction.advisoryLock('count of MCP servers');
      if ((await servers.count()) >= MAX_SERVERS) {
        throw new ApiError(
          'plan_limit_reached',
          `A workspace has up to ${MAX_SERVERS} MCP servers. Remove one.`,
        );
      }
      await servers
        .insert({ name, ...columns })
        .catch(rethrowAsNameConflict('mcp_servers_name_unique', 'MCP server'));
      return mcpServerView(await servers.findOneByOrFail({ name }));
    });
  }

  list(query: PageQuery): Promise<Page<McpServerView>> {
    return paginate(query, entityRows(this.database, McpServer), mcpServerView);
  }

  async get(id: number): Promise<McpServerView> {
    return mcpServerView(
      await this.database.transaction((transaction) => this.find(id, transaction)),
    );
  }

  async update(id: number, changes: UpdateMcpServerDto): Promise<McpServerView> {
    const server = await this.database.transaction((transaction) => this.find(id, transaction));
    const old = this.connections.decryptAddress(server);
    const url = changes.url?.trim() ?? old.url;
    // Otherwise an editor of the server could read its key, by pointing it at their own server.
    const moves = URL.canParse(url) && new URL(url).origin !== server.origin;
    if (moves && server.headerNames.length > 0 && !changes.headers) {
      throw invalidRequest('headers', 'must be given again when url moves to another host');
    }
    const headers = changes.headers ? checkedHeaders(changes.headers) : old.headers;
    const columns = await this.discoverTools({ url, headers });
    return this.database.transaction(async (transaction) => {
      await transaction.repository(McpServer).update({ id }, columns);
      return mcpServerView(await this.find(id, transaction));
    });
  }

  delete(id: number): Promise<void> {
    return this.database.transaction(async (transaction) => {
      const { name } = await this.find(id, transaction);
      const agents = await this.assignments
        .getOnly()
        .findAgentNamesWithTool(`mcp:${name}`, transaction);
      if (agents.length > 0) {
        throw new ApiError(
          'conflict',
          `These agents use this server: ${agents.join(', ')}. Change their tools first.`,
        );
      }
      await transaction.repository(McpServer).delete({ id });
    });
  }

  private async discoverTools(address: McpAddress): Promise<Partial<McpServer>> {
    await this.outbound.requireAllowed(address.url, 'url');
    const connection = this.connections.create(address);
    using timeout = new Timeout(LISTING_MILLISECONDS);
    try {
      const tools = await connection.listTools(timeout.signal);
      return { ...this.connections.toEncryptedColumns(address), tools };
    } catch (error) {
      const cause =
        error instanceof ApiError ? error.message : 'The MCP server did not answer in time.';
      throw new ApiError('invalid_request', `${cause} Check url and headers.`, { param: 'url' });
    } finally {
      await connection.close();
    }
  }

  private async find(id: number, transaction: Transaction): Promise<McpServer> {
    const server = await transaction.repository(McpServer).findOneBy({ id });
    if (!server) throw notFound('MCP server', id);
    return server;
  }
}
