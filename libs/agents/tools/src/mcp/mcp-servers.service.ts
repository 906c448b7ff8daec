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
import { SecretBox } from '#platform/secrets';
import { CapabilityAssignmentsRegistry } from '../capability-assignments.registry.js';
import { McpConnectionFactory } from './mcp-connection-factory.service.js';
import type { AccessTokens, McpAddress } from './mcp-credentials.js';
import { findAccessDenial } from './mcp-failure.js';
import { checkedHeaders } from './mcp-headers.js';
import type { CreateMcpServerDto, McpOAuthDto, UpdateMcpServerDto } from './mcp-server.dto.js';
import { McpServer } from './mcp-server.entity.js';
import { mcpServerView, type McpServerView } from './mcp-server.view.js';
import { McpTokensService } from './oauth/mcp-tokens.service.js';
import { seal } from './oauth/oauth-records.js';

const MAX_SERVERS = 50;

/** A workspace's remote MCP servers. One is saved only once it has listed its tools, or asked for a sign-in. */
@Injectable()
export class McpServersService {
  constructor(
    private readonly database: Database,
    private readonly connections: McpConnectionFactory,
    private readonly tokens: McpTokensService,
    private readonly secrets: SecretBox,
    private readonly outbound: OutboundHttpClient,
    private readonly assignments: CapabilityAssignmentsRegistry,
  ) {}

  async create({
    name,
    url,
    headers = {},
    oauth: settings = null,
  }: CreateMcpServerDto): Promise<McpServerView> {
    const oauth = this.sealSettings(settings);
    const address = { url: url.trim(), headers: checkedHeaders(headers) };
    const columns = await this.discoverTools(address, oauth !== null);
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
        .insert({ name, oauth, tools: [], ...columns })
        .catch(rethrowAsNameConflict('mcp_servers_name_unique', 'MCP server'));
      return mcpServerView(await servers.findOneByOrFail({ name }));
    });
  }

  list(query: PageQuery): Promise<Page<McpServerView>> {
    return paginate(query, entityRows(this.database, McpServer), mcpServerView);
  }

  async get(id: number): Promise<McpServerView> {
    return mcpServerView(await this.getEntity(id));
  }

  getEntity(id: number): Promise<McpServer> {
    return this.database.transaction((transaction) => this.find(id, transaction));
  }

  async update(id: number, changes: UpdateMcpServerDto): Promise<McpServerView> {
    const server = await this.getEntity(id);
    const old = this.connections.decryptAddress(server);
    const url = changes.url?.trim() ?? old.url;
    // Otherwise an editor of the server could read its key, by pointing it at their own server.
    const moves = URL.canParse(url) && new URL(url).origin !== server.origin;
    if (moves && server.headerNames.length > 0 && !changes.headers) {
      throw invalidRequest('headers', 'must be given again when url moves to another host');
    }
    if (moves && server.oauth !== null && changes.oauth === undefined) {
      throw invalidRequest('oauth', 'must be given again when url moves to another host');
    }
    const address = {
      url,
      headers: changes.headers ? checkedHeaders(changes.headers) : old.headers,
    };
    const oauth = changes.oauth === undefined ? server.oauth : this.sealSettings(changes.oauth);
    // Tokens are for one address and one client.
    const signsOut = changes.oauth !== undefined || url !== old.url;
    const isConnected = server.oauthGrant !== null && !signsOut;
    const columns = {
      ...(await this.discoverTools(
        address,
        oauth !== null,
        isConnected ? this.tokens.forServer(server, url) : undefined,
      )),
      ...(signsOut && { oauth, oauthGrant: null, oauthAttempt: null, oauthState: null }),
    };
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

  private sealSettings(oauth: McpOAuthDto | null): string | null {
    if (oauth?.client_secret && !oauth.client_id) {
      throw invalidRequest('oauth.client_id', 'is required beside client_secret');
    }
    return oauth && seal(this.secrets, oauth);
  }

  private async discoverTools(
    address: McpAddress,
    usesOAuth: boolean,
    tokens?: AccessTokens,
  ): Promise<Partial<McpServer>> {
    await this.outbound.requireAllowed(address.url, 'url');
    const columns = this.connections.toEncryptedColumns(address);
    try {
      return { ...columns, ...(await this.connections.listTools(address, tokens)) };
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      const denial = findAccessDenial(error);
      // Its tools are read once someone has signed in.
      if (denial && usesOAuth && !tokens) return columns;
      if (tokens) throw new ApiError('invalid_request', error.message);
      const offersOAuth = denial?.answer.headers
        .get('www-authenticate')
        ?.includes('resource_metadata');
      const advice = offersOAuth
        ? 'To sign in with OAuth, add "oauth": {}.'
        : 'Check url and headers.';
      throw new ApiError('invalid_request', `${error.message} ${advice}`, { param: 'url' });
    }
  }

  private async find(id: number, transaction: Transaction): Promise<McpServer> {
    const server = await transaction.repository(McpServer).findOneBy({ id });
    if (!server) throw notFound('MCP server', id);
    return server;
  }
}
