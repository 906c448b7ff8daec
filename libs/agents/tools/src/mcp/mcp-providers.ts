import { McpConnectionFactory } from './mcp-connection-factory.service.js';
import { McpServersController } from './mcp-servers.controller.js';
import { McpServersService } from './mcp-servers.service.js';
import { McpToolSource } from './mcp-tool-source.service.js';
import { AuthorizationServerClient } from './oauth/authorization-server.service.js';
import { McpAuthorizationService } from './oauth/mcp-authorization.service.js';
import { McpGrantsRepository } from './oauth/mcp-grants.repository.js';
import { McpOAuthController } from './oauth/mcp-oauth.controller.js';
import { McpTokensService } from './oauth/mcp-tokens.service.js';
import { OAuthClientRegistrar } from './oauth/oauth-client-registrar.service.js';

export const MCP_CONTROLLERS = [McpServersController, McpOAuthController];

export const MCP_PROVIDERS = [
  AuthorizationServerClient,
  McpAuthorizationService,
  McpConnectionFactory,
  McpGrantsRepository,
  McpServersService,
  McpTokensService,
  McpToolSource,
  OAuthClientRegistrar,
];
