import { Body, Controller, Param, Post, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { Answers } from '#platform/http';
import { Requires } from '#tenancy/access';
import { AGENT_ID } from '../agent.dto.js';
import { DirectAnswers } from './direct-answers.js';
import { AgentAnswerView, ExecuteAgentDto } from './execute.dto.js';

@ApiTags('Agents')
@Controller('api/agents')
export class ExecuteController {
  constructor(private readonly answers: DirectAnswers) {}

  @Post(':id/execute')
  @Requires('editor')
  @Answers(200, 'Ask an active agent', AgentAnswerView)
  execute(
    @Param('id', AGENT_ID) id: number,
    @Body() body: ExecuteAgentDto,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.answers.execute(id, body, reply);
  }
}
