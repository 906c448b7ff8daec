import { Injectable } from '@nestjs/common';
import { Database, sql } from '#platform/database';
import { ApiError, notFound, type Page, paginate, sqlRows } from '#platform/http';
import { Housekeeping } from '#platform/queue';
import { DeliverySender } from './delivery-sender.js';
import type { DeliveryQuery } from './webhook-endpoint.dto.js';
import type { EventDeliveryView } from './webhook-endpoint.view.js';
import { WebhookEndpoints } from './webhook-endpoints.js';

const KEPT_DAYS = 30;

const VIEW = sql`id, event_id, event_type, status, attempts, created_at,
  CASE WHEN lease_token IS NULL THEN due_at END AS next_attempt_at`;

@Injectable()
export class DeliveryLog {
  constructor(
    private readonly database: Database,
    private readonly endpoints: WebhookEndpoints,
    private readonly sender: DeliverySender,
    housekeeping: Housekeeping,
  ) {
    const expired = sql`due_at IS NULL AND created_at < now() - make_interval(days => ${KEPT_DAYS})`;
    housekeeping.expire('event_deliveries', expired);
  }

  /** Newest first. */
  async list(endpointId: number, query: DeliveryQuery): Promise<Page<EventDeliveryView>> {
    await this.endpoints.get(endpointId);
    const deliveries = sql<EventDeliveryView>`
      SELECT ${VIEW} FROM event_deliveries
      WHERE endpoint_id = ${endpointId} AND status = coalesce(${query.status}, status)`;
    return paginate(query, sqlRows(this.database, sql`id DESC`, deliveries));
  }

  /** Sends it again now, whatever became of it, and starts its schedule of retries afresh. */
  async redeliver(endpointId: number, id: number): Promise<EventDeliveryView> {
    const { enabled } = await this.endpoints.get(endpointId);
    if (!enabled)
      throw new ApiError('invalid_state', 'This endpoint is disabled. Enable it first.');
    const [delivery] = await this.database.query(sql<EventDeliveryView>`
      UPDATE event_deliveries SET status = 'pending', failures = 0, due_at = now(), lease_token = NULL
      WHERE id = ${id} AND endpoint_id = ${endpointId} RETURNING ${VIEW}`);
    if (!delivery) throw notFound('delivery', id);
    this.sender.wake();
    return delivery;
  }
}
