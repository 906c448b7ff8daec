import { Controller, Param, Post, Req, Res } from '@nestjs/common';
import { ApiBody, ApiOkResponse, ApiProperty, ApiQuery, ApiTags } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { ExecutionView, hasEnded, WaitQuery } from '#executions';
import { Answers, validated } from '#http';
import { Public } from '#workspaces';
import { Webhooks } from './webhooks.js';

class ReceiptView {
  @ApiProperty() execution_id!: string;
  @ApiProperty() status!: string;
}

@ApiTags('Triggers')
@Controller('webhooks/recipe')
export class WebhooksController {
  constructor(private readonly webhooks: Webhooks) {}

  @Post(':webhook_id')
  @Public()
  @ApiQuery({ type: WaitQuery })
  @ApiBody({ schema: { type: 'object' }, description: "The run's input." })
  @Answers(202, 'Start a run from an event', ReceiptView)
  @ApiOkResponse({ type: ExecutionView, description: 'It ended within `wait`.' })
  async receive(
    @Param('webhook_id') id: string,
    @Req() request: FastifyRequest<{ Body: Buffer | undefined; Querystring: { wait?: string } }>,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<ReceiptView> {
    // Senders add parameters of their own, so the others are not refused.
    const { wait } =
      request.query.wait === undefined ? {} : validated(WaitQuery, { wait: request.query.wait });
    const execution = await this.webhooks.receive(id, request.body, wait);
    if (!hasEnded(execution.status))
      return { execution_id: execution.execution_id, status: execution.status };
    reply.status(200);
    return execution;
  }
}
