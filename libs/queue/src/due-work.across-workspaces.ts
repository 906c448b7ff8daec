import { Injectable } from '@nestjs/common';
import { AcrossWorkspaces, identifier, sql } from '#database';

@Injectable()
export class DueWork {
  constructor(private readonly database: AcrossWorkspaces) {}

  /** The workspaces with a job that is due, or whose worker has let its lease run out. */
  async workspacesIn(table: string): Promise<string[]> {
    const rows = await this.database.query(sql<{ workspace_id: string }>`
      SELECT DISTINCT workspace_id FROM ${identifier(table)} WHERE due_at <= now()`);
    return rows.map((row) => row.workspace_id);
  }
}
