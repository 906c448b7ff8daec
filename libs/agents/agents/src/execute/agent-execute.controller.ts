import { Body, Controller, Param, Post, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { ApiEndpoint, disconnectSignal, EventStreamService } from '#platform/http';
import { Requires } from '#tenancy/access';
import { AGENT_ID } from '../agent.dto.js';
import { AgentExecuteService } from './agent-execute.service.js';
import { AgentAnswerView, ExecuteAgentDto } from './execute.dto.js';

@ApiTags('Agents')
@Controller('api/agents')
export class AgentExecuteController {
  constructor(
    private readonly answers: AgentExecuteService,
    private readonly streams: EventStreamService,
  ) {}

  @Post(':id/execute')
  @Requires('editor')
  @ApiEndpoint(200, 'Ask an active agent', AgentAnswerView)
  async execute(
    @Param('id', AGENT_ID) id: number,
    @Body() body: ExecuteAgentDto,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    await this.streams.send(reply, await this.answers.execute(id, body, disconnectSignal(reply)));
  }
}
