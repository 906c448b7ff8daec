import { Field, PageQuery } from '#platform/http';

export const DELIVERY_STATUSES = ['accepted', 'duplicate', 'ignored', 'refused'];
export const FIRE_STATUSES = ['accepted', 'skipped', 'refused'];

export class ListWebhookDeliveriesQuery extends PageQuery {
  @Field.oneOf(DELIVERY_STATUSES, { optional: true })
  status?: string;
}

export class ListCronFiresQuery extends PageQuery {
  @Field.oneOf(FIRE_STATUSES, { optional: true })
  status?: string;
}
