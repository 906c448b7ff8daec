import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import {
  Database,
  isUnavailable,
  sql,
  type Statement,
  type Transaction,
  type WorkspaceCache,
  WorkspaceCacheFactory,
} from '#platform/database';
import { stringifyJson } from '#platform/json';
import type { EventType } from './event-types.js';
import { WebhookDeliveryProcessor } from './webhook-delivery.processor.js';

/** One row for each endpoint that wants the event. The lock keeps a deletion from failing the write. */
function insertDeliveriesStatement(type: EventType, data: object): Statement {
  const payload = stringifyJson({ type, timestamp: new Date(), data });
  return sql`
    INSERT INTO event_deliveries (endpoint_id, event_id, event_type, payload, due_at)
    SELECT id, ${`evt_${randomUUID()}`}, ${type}::text, ${payload}, now()
    FROM webhook_endpoints WHERE enabled AND ${type}::text = ANY(events) FOR KEY SHARE`;
}

/**
 * Queues events for a workspace's webhook endpoints. An event commits with the change that it
 * reports.
 */
@Injectable()
export class OutboundEventsService {
  private readonly wanted: WorkspaceCache<string[]>;

  constructor(
    private readonly database: Database,
    private readonly sender: WebhookDeliveryProcessor,
    caches: WorkspaceCacheFactory,
  ) {
    this.wanted = caches.create('wanted-events');
  }

  async emitInTransaction(transaction: Transaction, type: EventType, data: object): Promise<void> {
    const rows = await transaction.query(sql`${insertDeliveriesStatement(type, data)} RETURNING 1`);
    if (rows.length > 0) transaction.afterCommit(() => this.sender.wake());
  }

  /**
   * For a change that is one round trip. `write` must commit it with the statements that it is
   * given.
   */
  async emitWithWrite<T>(
    types: readonly EventType[],
    dataOf: () => object,
    write: (statements: Statement[]) => Promise<T>,
  ): Promise<T> {
    const statements = (await this.filterSubscribed(types)).map((type) =>
      insertDeliveriesStatement(type, dataOf()),
    );
    const result = await write(statements);
    if (statements.length > 0) this.sender.wake();
    return result;
  }

  /** Commit these with the change that they report. The reconciler sends them within a second. */
  async buildEmitSql(type: EventType, data: object): Promise<Statement[]> {
    return (await this.filterSubscribed([type])).map(() => insertDeliveriesStatement(type, data));
  }

  /** Deletes the deliveries, sent or not, of the events about one run. */
  buildDeleteForExecutionSql(executionId: string): Statement {
    return sql`
      DELETE FROM event_deliveries WHERE event_type ~ '^(execution|approval)[.]'
        AND strpos(left(payload, 300), ${`"data":{"execution_id":"${executionId}"`}) > 0`;
  }

  clearCacheOnCommit(transaction: Transaction): Promise<void> {
    return this.wanted.clearOnCommit(transaction);
  }

  /** Skips event types that no endpoint subscribes to. If that is unknown, the insert checks it. */
  private async filterSubscribed(types: readonly EventType[]): Promise<readonly EventType[]> {
    try {
      const wanted = await this.wanted.getOrLoad('types', async () => {
        const rows = await this.database.query(sql<{ events: string[] }>`
          SELECT events FROM webhook_endpoints WHERE enabled`);
        return rows.flatMap(({ events }) => events);
      });
      return types.filter((type) => wanted.includes(type));
    } catch (error) {
      if (isUnavailable(error)) return types;
      throw error;
    }
  }
}
