import { Injectable } from '@nestjs/common';
import { AcrossWorkspaces, identifier, joinSql, sql, type Statement } from '#platform/database';
import type { WakeUp } from './transports/wake-up-transport.js';

export interface DueJobStats {
  readonly table: string;
  readonly jobs: number;
  /** How long the oldest of them has been due. */
  readonly seconds: number;
}

function selectDueFromEach(tables: readonly string[], columns: Statement): Statement {
  const selects = tables.map(
    (table) => sql`
      SELECT DISTINCT ${table}::text AS "table", ${columns}
      FROM ${identifier(table)} WHERE due_at <= now()`,
  );
  return joinSql(selects, ' UNION ALL ');
}

/** Finds jobs that are due, or whose lease has run out. One query covers all tables. */
@Injectable()
export class DueJobsRepository {
  constructor(private readonly database: AcrossWorkspaces) {}

  findWorkspacesWithDueJobs(tables: readonly string[]): Promise<WakeUp[]> {
    return this.database.query(
      sql<WakeUp>`${selectDueFromEach(tables, sql`workspace_id AS "workspaceId"`)}`,
    );
  }

  countDueJobs(tables: readonly string[]): Promise<DueJobStats[]> {
    const columns = sql`
      count(*) AS jobs, coalesce(extract(epoch FROM now() - min(due_at)), 0) AS seconds`;
    return this.database.query(sql<DueJobStats>`${selectDueFromEach(tables, columns)}`);
  }
}
