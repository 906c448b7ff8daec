import { Injectable } from '@nestjs/common';
import { Database, sql } from '#platform/database';
import { ApiError, notFound, type Page, paginate, sqlRows } from '#platform/http';
import { RetentionService } from '#platform/queue';
import { WebhookDeliveryProcessor } from './webhook-delivery.processor.js';
import type { ListEventDeliveriesQuery } from './webhook-endpoint.dto.js';
import type { EventDeliveryView } from './webhook-endpoint.view.js';
import { WebhookEndpointsService } from './webhook-endpoints.service.js';

const KEPT_DAYS = 30;

const VIEW = sql`id, event_id, event_type, status, attempts, created_at,
  CASE WHEN lease_token IS NULL THEN due_at END AS next_attempt_at`;

@Injectable()
export class WebhookDeliveriesService {
  constructor(
    private readonly database: Database,
    private readonly endpoints: WebhookEndpointsService,
    private readonly sender: WebhookDeliveryProcessor,
    retention: RetentionService,
  ) {
    const expired = sql`due_at IS NULL AND created_at < now() - make_interval(days => ${KEPT_DAYS})`;
    retention.addExpiryRule('event_deliveries', expired);
  }

  /** Newest first. */
  async list(
    endpointId: number,
    query: ListEventDeliveriesQuery,
  ): Promise<Page<EventDeliveryView>> {
    await this.endpoints.get(endpointId);
    const deliveries = sql<EventDeliveryView>`
      SELECT ${VIEW} FROM event_deliveries
      WHERE endpoint_id = ${endpointId} AND status = coalesce(${query.status}, status)`;
    return paginate(query, sqlRows(this.database, sql`id DESC`, deliveries));
  }

  /** Sends a delivery again now, whatever its status, and restarts its schedule of retries. */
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
