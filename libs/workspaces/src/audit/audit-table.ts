import { containing, type Database, identifier, json, sql } from '#database';
import { type Page, pageOf } from '#http';
import type { AuditEntry, AuditEntryView, AuditQuery } from './audit-entry.js';

const COLUMNS = sql`actor, action, summary, resource_id, details, status, request_id`;

/** A log that is only ever added to. Postgres refuses anything else. */
export class AuditTable {
  constructor(
    private readonly database: Pick<Database, 'query' | 'write'>,
    private readonly table: string,
  ) {}

  async add(entry: AuditEntry): Promise<void> {
    await this.database.write(sql`
      INSERT INTO ${identifier(this.table)} (${COLUMNS})
      VALUES (${entry.actor}, ${entry.action}, ${entry.summary}, ${entry.resource_id},
        ${json(entry.details)}, ${entry.status}, ${entry.request_id})`);
  }

  async list(query: AuditQuery): Promise<Page<AuditEntryView>> {
    const { skip, take } = query.window;
    const found = sql`${identifier(this.table)}
      WHERE actor = coalesce(${query.actor}, actor) AND action ILIKE ${containing(query.action ?? '')}
        AND resource_id IS NOT DISTINCT FROM coalesce(${query.resource_id}, resource_id)
        AND created_at BETWEEN ${query.from ?? '-infinity'} AND ${query.to ?? 'infinity'}`;
    const [entries, [count]] = await Promise.all([
      this.database.query(sql<AuditEntryView>`
        SELECT id, ${COLUMNS}, created_at FROM ${found}
        ORDER BY id DESC OFFSET ${skip} LIMIT ${take}`),
      this.database.query(sql<{ total: number }>`SELECT count(*) AS total FROM ${found}`),
    ]);
    return pageOf(query, entries, count?.total ?? 0);
  }
}
