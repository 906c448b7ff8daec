import { Body, Controller, Get, Param, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, IdPipe } from '#platform/http';
import { Public, Requires } from '#tenancy/access';
import { AuthorizeMcpServerDto, McpOAuthCallbackDto } from '../mcp-server.dto.js';
import { McpAuthorizationView, McpServerView } from '../mcp-server.view.js';
import { McpAuthorizationService } from './mcp-authorization.service.js';
import { OAuthClientRegistrar } from './oauth-client-registrar.service.js';

const ID = new IdPipe('MCP server');

@ApiTags('Tools')
@Controller('api/mcp-servers')
export class McpOAuthController {
  constructor(
    private readonly authorization: McpAuthorizationService,
    private readonly registrar: OAuthClientRegistrar,
  ) {}

  @Post(':id/authorize')
  @Requires('admin')
  @ApiEndpoint(200, 'Start signing in to an MCP server that uses OAuth', McpAuthorizationView)
  authorize(
    @Param('id', ID) id: number,
    @Body() body: AuthorizeMcpServerDto,
  ): Promise<McpAuthorizationView> {
    return this.authorization.start(id, body.redirect_uri);
  }

  @Post('oauth-callback')
  @Requires('admin')
  @ApiEndpoint(200, 'Finish signing in to an MCP server, and read its tools', McpServerView)
  finish(@Body() body: McpOAuthCallbackDto): Promise<McpServerView> {
    return this.authorization.finish(body.callback_url);
  }

  @Get('oauth-client')
  @Public()
  @ApiEndpoint(200, "Read Galley's OAuth client ID metadata document", Object)
  getClientMetadata(): object {
    return this.registrar.getMetadataDocument();
  }
}
