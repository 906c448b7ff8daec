import { Body, Controller, Post, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { ApiEndpoint, disconnectSignal } from '#platform/http';
import { Requires } from '#tenancy/access';
import { AgentRouter } from './agent-router.service.js';
import { PickAgentDto, PickedAgentView } from './router.dto.js';

@ApiTags('Agents')
@Controller('api/router')
export class AgentRouterController {
  constructor(private readonly router: AgentRouter) {}

  @Post('route')
  @Requires('editor')
  @ApiEndpoint(200, 'Find the best active agent for a request, and say why', PickedAgentView)
  pickAgent(
    @Body() body: PickAgentDto,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<PickedAgentView> {
    return this.router.pickAgent(body.input, disconnectSignal(reply));
  }
}
