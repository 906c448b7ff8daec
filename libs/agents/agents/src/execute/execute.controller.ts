import { Body, Controller, Param, Post, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { Answers, EventStreams, whileConnected } from '#platform/http';
import { Requires } from '#tenancy/access';
import { AGENT_ID } from '../agent.dto.js';
import { DirectAnswers } from './direct-answers.js';
import { AgentAnswerView, ExecuteAgentDto } from './execute.dto.js';

@ApiTags('Agents')
@Controller('api/agents')
export class ExecuteController {
  constructor(
    private readonly answers: DirectAnswers,
    private readonly streams: EventStreams,
  ) {}

  @Post(':id/execute')
  @Requires('editor')
  @Answers(200, 'Ask an active agent', AgentAnswerView)
  async execute(
    @Param('id', AGENT_ID) id: number,
    @Body() body: ExecuteAgentDto,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    await this.streams.send(reply, await this.answers.execute(id, body, whileConnected(reply)));
  }
}
