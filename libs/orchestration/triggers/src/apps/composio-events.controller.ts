import { Controller, Post, Req, Res } from '@nestjs/common';
import { ApiBody, ApiOkResponse, ApiProperty, ApiTags } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { ApiEndpoint, BodyLimit } from '#platform/http';
import { Public } from '#tenancy/access';
import { MAX_BODY_BYTES, readDelivery } from '../bodies/delivery.js';
import { WebhookReceiptView } from '../webhooks/receipt.view.js';
import { ComposioEventsService } from './composio-events.service.js';

class ComposioReceiptView {
  @ApiProperty({ type: [WebhookReceiptView] }) executions!: WebhookReceiptView[];
}

@ApiTags('Triggers')
@Controller('api/composio')
export class ComposioEventsController {
  constructor(private readonly events: ComposioEventsService) {}

  @Post('webhook')
  @Public()
  @BodyLimit(MAX_BODY_BYTES)
  @ApiBody({ schema: { type: 'object' }, description: 'A signed V3 event.' })
  @ApiEndpoint(202, 'Start the recipes that subscribe to a Composio event', ComposioReceiptView)
  @ApiOkResponse({ type: ComposioReceiptView, description: 'It started none.' })
  async receive(
    @Req() request: FastifyRequest,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<ComposioReceiptView> {
    const executions = await this.events.receive(await readDelivery(request));
    if (executions.length === 0) reply.status(200);
    return { executions };
  }
}
