import {
  containsPattern,
  type Database,
  identifier,
  json,
  sql,
  type Statement,
} from '#platform/database';
import { type Page, paginate, sqlRows } from '#platform/http';
import type { AuditEntry, AuditEntryView, ListAuditEntriesQuery } from './audit-entry.js';

export const PLATFORM_LOG = 'platform_audit_log';

const COLUMNS = sql`actor, action, summary, resource_id, details, status, request_id`;

function insertStatement(table: string, entry: AuditEntry): Statement {
  return sql`
    INSERT INTO ${identifier(table)} (${COLUMNS})
    VALUES (${entry.actor}, ${entry.action}, ${entry.summary}, ${entry.resource_id},
      ${json(entry.details)}, ${entry.status}, ${entry.request_id})`;
}

/** For a change to the installation that no request made. Run it in that change's transaction. */
export function platformAuditStatement(entry: AuditEntry): Statement {
  return insertStatement(PLATFORM_LOG, entry);
}

/** An append-only log. Postgres refuses updates and deletes. */
export class AuditLogRepository {
  constructor(
    private readonly database: Pick<Database, 'query' | 'write'>,
    private readonly table: string,
  ) {}

  async add(entry: AuditEntry): Promise<void> {
    await this.database.write(insertStatement(this.table, entry));
  }

  list(query: ListAuditEntriesQuery): Promise<Page<AuditEntryView>> {
    const found = sql<AuditEntryView>`
      SELECT id, ${COLUMNS}, created_at FROM ${identifier(this.table)}
      WHERE actor = coalesce(${query.actor}, actor) AND action ILIKE ${containsPattern(query.action ?? '')}
        AND resource_id IS NOT DISTINCT FROM coalesce(${query.resource_id}, resource_id)
        AND created_at BETWEEN ${query.from ?? '-infinity'} AND ${query.to ?? 'infinity'}`;
    return paginate(query, sqlRows(this.database, sql`id DESC`, found));
  }
}
