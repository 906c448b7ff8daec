import { Field, PageQuery, partialOf } from '#platform/http';
import { EVENT_TYPES, type EventType } from './event-types.js';
import { DELIVERY_STATUSES } from './webhook-endpoint.view.js';

export class CreateWebhookEndpointDto {
  @Field.text({ min: 1, max: 2000 })
  url!: string;

  @Field.oneOf(EVENT_TYPES, { list: { min: 1, max: EVENT_TYPES.length } })
  events!: EventType[];

  @Field.boolean({ optional: true, description: 'While false, nothing is sent to it.' })
  enabled = true;

  @Field.text({ min: 0, max: 500, optional: true })
  description = '';
}

export class UpdateWebhookEndpointDto extends partialOf(CreateWebhookEndpointDto) {}

export class ListEventDeliveriesQuery extends PageQuery {
  @Field.oneOf(DELIVERY_STATUSES, { optional: true })
  status?: string;
}
