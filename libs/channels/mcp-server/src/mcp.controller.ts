import { Controller, Get, Header, Post, Res } from '@nestjs/common';
import { ApiExcludeEndpoint, ApiResponse, ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { ApiEndpoint, ApiError } from '#platform/http';
import { Requires } from '#tenancy/access';
import { McpRequestHandler } from './mcp-request-handler.service.js';

@ApiTags('Tools')
@Controller('mcp')
export class McpController {
  constructor(private readonly endpoint: McpRequestHandler) {}

  @Post()
  @Requires('editor')
  @ApiResponse({ status: 400, type: Object, description: 'A refusal, or a JSON-RPC error.' })
  @ApiEndpoint(200, "Use the workspace's recipes and search as MCP tools")
  async handleRequest(@Res() reply: FastifyReply): Promise<void> {
    const { status, headers, body } = await this.endpoint.handle(reply.request);
    reply.status(status).headers(headers).send(body);
  }

  /** Clients look for a stream here, and take a 405 to mean that there is none. */
  @Get()
  @Requires('editor')
  @Header('allow', 'POST')
  @ApiExcludeEndpoint()
  refuseEventStream(): never {
    throw new ApiError('method_not_allowed', 'This MCP server keeps no sessions. Use POST.');
  }
}
