import { Injectable } from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import { EVENT_NAME } from '#orchestration/recipes';
import { ApiNullable, Field, invalidRequest } from '#platform/http';
import { ExecutionProcessor } from '../engine/execution.processor.js';
import { TOPIC_TEXT, toTopicText } from './event-topic.js';
import { InboundEventRepository } from './inbound-event.repository.js';

export class SendEventDto {
  @Field.text(EVENT_NAME) name!: string;
  @Field.json({ optional: true, description: "A text or a number, such as a ticket's id." })
  key?: unknown;
  @Field.json({ optional: true }) data: unknown = null;
}

export class SentEventView {
  @ApiProperty() name!: string;
  @ApiNullable(String) key!: string | null;
  @ApiProperty({
    description:
      'How many steps were waiting for it. A run that reaches its wait later gets it too.',
  })
  woken!: number;
}

@Injectable()
export class InboundEventsService {
  constructor(
    private readonly events: InboundEventRepository,
    private readonly runner: ExecutionProcessor,
  ) {}

  async send(
    { name, key: given = null, data }: SendEventDto,
    idempotencyKey: string | undefined,
  ): Promise<SentEventView> {
    const key = toTopicText(given);
    if (given !== null && key === undefined) throw invalidRequest('key', `must be ${TOPIC_TEXT}`);
    const topic = { name: name.trim(), key };
    const woken = await this.events.insertAndSignal(topic, data, idempotencyKey);
    if (woken > 0) this.runner.queue.wake();
    return { name: topic.name, key: key ?? null, woken };
  }
}
