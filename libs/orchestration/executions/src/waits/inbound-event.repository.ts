import { Injectable } from '@nestjs/common';
import { Database, json, sql, Statement } from '#platform/database';
import { RetentionService } from '#platform/queue';
import type { StepKey } from '../store/execution-query.repository.js';
import type { ExecutionRow } from '../store/execution.row.js';
import { type EventTopic, eventWaitKey } from './event-topic.js';
import { buildSignalByKeySql } from './signals.js';

const KEPT_DAYS = 30;

export interface InboundEvent {
  readonly id: number;
  readonly data: unknown;
}

function matches({ name, key }: EventTopic): Statement {
  return key === undefined ? sql`name = ${name}` : sql`name = ${name} AND key = ${key}`;
}

/** Orders an event and the start of a wait, so that the second of them sees the first. */
function buildLockSql({ name }: EventTopic): Statement {
  return sql`SELECT pg_advisory_xact_lock(hashtextextended(concat(current_workspace(), ' event ', ${name}::text), 0))`;
}

/** The events that `wait` steps wait for. They are kept, because a run may reach its wait later. */
@Injectable()
export class InboundEventRepository {
  constructor(
    private readonly database: Database,
    retention: RetentionService,
  ) {
    retention.addExpiryRule(
      'inbound_events',
      sql`created_at < now() - make_interval(days => ${KEPT_DAYS})`,
    );
  }

  /** Stores an event, and returns how many steps it woke. A repeat of `idempotencyKey` stores nothing. */
  insertAndSignal(
    topic: EventTopic,
    data: unknown,
    idempotencyKey: string | undefined,
  ): Promise<number> {
    // Not in the shared commit, since one event may wake thousands of runs.
    return this.database.transaction(async (transaction) => {
      await transaction.query(buildLockSql(topic));
      const inserted = await transaction.query(sql`
        INSERT INTO inbound_events (name, key, data, idempotency_key, created_at)
        VALUES (${topic.name}, ${topic.key}, ${json(data)}, ${idempotencyKey}, ${new Date()})
        ON CONFLICT DO NOTHING RETURNING 1`);
      if (inserted.length === 0) return 0;
      const keys = [eventWaitKey(topic), eventWaitKey({ name: topic.name })];
      return (await transaction.query(buildSignalByKeySql(keys))).length;
    });
  }

  /**
   * The oldest event that counts for a run's wait. It came between the run's acceptance and `until`,
   * and has not ended an earlier wait in the same lane. One that came after `waitingSinceId`, while
   * the step was waiting, always counts. `lastId` is the newest on the topic, or 0.
   */
  async findNext(
    topic: EventTopic,
    row: ExecutionRow,
    until: number,
    waitingSinceId?: number,
  ): Promise<{ event?: InboundEvent; lastId: number }> {
    const rootIds = [...(row.retry_chain ?? []), row.root_id ?? row.execution_id];
    const lane = row.lane ?? '';
    const [found] = await this.database.query(sql<{
      id: number | null;
      data: unknown;
      last_id: number | null;
    }>`
      SELECT next.id, next.data, (
        SELECT id FROM inbound_events WHERE ${matches(topic)} ORDER BY id DESC LIMIT 1) AS last_id
      FROM (SELECT min(created_at) AS accepted_at FROM executions WHERE execution_id = ANY(${rootIds})) AS run
      LEFT JOIN LATERAL (
        SELECT id, data FROM inbound_events
        WHERE ${matches(topic)} AND created_at >= accepted_at AND created_at <= ${new Date(until)}
          AND (id > ${waitingSinceId} OR NOT EXISTS (
            SELECT FROM event_receipts WHERE root_id = ANY(${rootIds}) AND event_id = inbound_events.id
              AND (starts_with(lane, ${lane}) OR starts_with(${lane}, lane))))
        ORDER BY id LIMIT 1
      ) AS next ON true`);
    return {
      event: found?.id ? { id: found.id, data: found.data } : undefined,
      lastId: found?.last_id ?? 0,
    };
  }

  buildReceiptSql(row: ExecutionRow, eventId: number): Statement {
    return sql`
      INSERT INTO event_receipts (root_id, event_id, lane)
      VALUES (${row.root_id ?? row.execution_id}, ${eventId}, ${row.lane ?? ''}) ON CONFLICT DO NOTHING`;
  }

  /** For a step that is about to wait: signals it if an event has come since it looked. */
  buildSignalIfNewerSql(
    topic: EventTopic,
    lastId: number,
    { execution_id, step_id }: StepKey,
  ): Statement[] {
    return [
      buildLockSql(topic),
      sql`SELECT signal_wait(${execution_id}, ${step_id})
          WHERE EXISTS (SELECT FROM inbound_events WHERE ${matches(topic)} AND id > ${lastId})`,
    ];
  }
}
