import { Injectable } from '@nestjs/common';
import { AcrossWorkspaces, identifier, joined, sql, type Statement } from '#platform/database';
import type { WakeUp } from './carriers/carrier.js';

export interface Backlog {
  readonly table: string;
  readonly jobs: number;
  /** How long the oldest of them has been due. */
  readonly seconds: number;
}

function ofEach(tables: readonly string[], columns: Statement): Statement {
  const selects = tables.map(
    (table) => sql`
      SELECT DISTINCT ${table}::text AS "table", ${columns}
      FROM ${identifier(table)} WHERE due_at <= now()`,
  );
  return joined(selects, ' UNION ALL ');
}

/** Jobs that are due, or whose worker has let its lease run out. One query covers all tables. */
@Injectable()
export class DueWork {
  constructor(private readonly database: AcrossWorkspaces) {}

  workspacesIn(tables: readonly string[]): Promise<WakeUp[]> {
    return this.database.query(sql<WakeUp>`${ofEach(tables, sql`workspace_id AS "workspaceId"`)}`);
  }

  backlogOf(tables: readonly string[]): Promise<Backlog[]> {
    const columns = sql`
      count(*) AS jobs, coalesce(extract(epoch FROM now() - min(due_at)), 0) AS seconds`;
    return this.database.query(sql<Backlog>`${ofEach(tables, columns)}`);
  }
}
