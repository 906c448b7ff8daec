import { Body, Controller, Delete, Get, Param, Post, Put, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, IdPipe, type Page, PageQuery } from '#platform/http';
import { Requires } from '#tenancy/access';
import { CreateMcpServerDto, UpdateMcpServerDto } from './mcp-server.dto.js';
import { McpServerView } from './mcp-server.view.js';
import { McpServersService } from './mcp-servers.service.js';

const ID = new IdPipe('MCP server');

@ApiTags('Tools')
@Controller('api/mcp-servers')
export class McpServersController {
  constructor(private readonly servers: McpServersService) {}

  @Post()
  @Requires('admin')
  @ApiEndpoint(201, 'Add a remote MCP server, and read its tools', McpServerView)
  create(@Body() body: CreateMcpServerDto): Promise<McpServerView> {
    return this.servers.create(body);
  }

  @Get()
  @Requires('viewer')
  @ApiEndpoint(200, 'List MCP servers', { pageOf: McpServerView })
  list(@Query() query: PageQuery): Promise<Page<McpServerView>> {
    return this.servers.list(query);
  }

  @Get(':id')
  @Requires('viewer')
  @ApiEndpoint(200, 'Read an MCP server', McpServerView)
  get(@Param('id', ID) id: number): Promise<McpServerView> {
    return this.servers.get(id);
  }

  @Put(':id')
  @Requires('admin')
  @ApiEndpoint(200, "Change an MCP server's URL, headers or OAuth client", McpServerView)
  update(@Param('id', ID) id: number, @Body() body: UpdateMcpServerDto): Promise<McpServerView> {
    return this.servers.update(id, body);
  }

  @Post(':id/refresh')
  @Requires('admin')
  @ApiEndpoint(200, "Read an MCP server's tools again", McpServerView)
  refreshTools(@Param('id', ID) id: number): Promise<McpServerView> {
    return this.servers.update(id, {});
  }

  @Delete(':id')
  @Requires('admin')
  @ApiEndpoint(204, 'Remove an MCP server that no agent uses')
  delete(@Param('id', ID) id: number): Promise<void> {
    return this.servers.delete(id);
  }
}
