import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import {
  Caches,
  Database,
  isUnavailable,
  sql,
  type Statement,
  type Transaction,
  type WorkspaceCache,
} from '#platform/database';
import { stringifyJson } from '#platform/json';
import { DeliverySender } from './delivery-sender.js';
import type { EventType } from './event-types.js';

/** One row for each endpoint that wants the event. The lock keeps a deletion from failing the write. */
function deliveriesOf(type: EventType, data: object): Statement {
  const payload = stringifyJson({ type, timestamp: new Date(), data });
  return sql`
    INSERT INTO event_deliveries (endpoint_id, event_id, event_type, payload, due_at)
    SELECT id, ${`evt_${randomUUID()}`}, ${type}::text, ${payload}, now()
    FROM webhook_endpoints WHERE enabled AND ${type}::text = ANY(events) FOR KEY SHARE`;
}

/** Tells a workspace's endpoints what happened. An event commits with the change that it tells of. */
@Injectable()
export class Events {
  private readonly wanted: WorkspaceCache<string[]>;

  constructor(
    private readonly database: Database,
    private readonly sender: DeliverySender,
    caches: Caches,
  ) {
    this.wanted = caches.create('wanted-events');
  }

  async emitIn(transaction: Transaction, type: EventType, data: object): Promise<void> {
    const rows = await transaction.query(sql`${deliveriesOf(type, data)} RETURNING 1`);
    if (rows.length > 0) transaction.afterCommit(() => this.sender.wake());
  }

  /** For a change that is one round trip: `write` commits it, with the statements that it is given. */
  async emitWith<T>(
    types: readonly EventType[],
    dataOf: () => object,
    write: (statements: Statement[]) => Promise<T>,
  ): Promise<T> {
    const statements = (await this.wantedOf(types)).map((type) => deliveriesOf(type, dataOf()));
    const result = await write(statements);
    if (statements.length > 0) this.sender.wake();
    return result;
  }

  endpointsChangedIn(transaction: Transaction): Promise<void> {
    return this.wanted.clearOnCommit(transaction);
  }

  /** Only spares the work for events that nobody wants. In doubt, the statement finds out itself. */
  private async wantedOf(types: readonly EventType[]): Promise<readonly EventType[]> {
    try {
      const wanted = await this.wanted.get('types', async () => {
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
