import { Body, Controller, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint } from '#platform/http';
import { Requires } from '#tenancy/access';
import { IdempotencyKey } from '#tenancy/idempotency';
import {
  InboundEventsService,
  SendEventDto,
  SentEventView,
} from '../waits/inbound-events.service.js';

@ApiTags('Executions')
@Controller('api/events')
export class InboundEventsController {
  constructor(private readonly events: InboundEventsService) {}

  @Post()
  @Requires('editor')
  @ApiEndpoint(202, 'Send an event to the runs that wait for it', SentEventView)
  send(
    @Body() body: SendEventDto,
    @IdempotencyKey() idempotencyKey?: string,
  ): Promise<SentEventView> {
    return this.events.send(body, idempotencyKey);
  }
}
