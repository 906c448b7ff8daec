import { Body, Controller, Post, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { ApiEndpoint, disconnectSignal } from '#platform/http';
import { Requires } from '#tenancy/access';
import { AgentRouter } from './agent-router.service.js';
import { RouteDto, RouteView } from './router.dto.js';

@ApiTags('Agents')
@Controller('api/router')
export class RouterController {
  constructor(private readonly router: AgentRouter) {}

  @Post('route')
  @Requires('editor')
  @ApiEndpoint(200, 'Find the best active agent for a request, and say why', RouteView)
  route(
    @Body() body: RouteDto,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<RouteView> {
    return this.router.route(body.input, disconnectSignal(reply));
  }
}
