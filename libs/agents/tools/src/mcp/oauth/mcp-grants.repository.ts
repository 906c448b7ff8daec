import { Injectable } from '@nestjs/common';
import { Database, sql } from '#platform/database';

/** Each write names the sealed grant that it read, so that it cannot undo a later sign-in. */
@Injectable()
export class McpGrantsRepository {
  constructor(private readonly database: Database) {}

  async find(serverId: number): Promise<string | null> {
    const [row] = await this.database.query(sql<{ sealed: string | null }>`
      SELECT oauth_grant AS sealed FROM mcp_servers WHERE id = ${serverId}`);
    return row?.sealed ?? null;
  }

  /** Takes the right to refresh a grant, unless another caller has it. */
  async claimRefresh(serverId: number, sealed: string, seconds: number): Promise<boolean> {
    const rows = await this.database.query(sql`
      UPDATE mcp_servers SET refreshing_until = now() + make_interval(secs => ${seconds})
      WHERE id = ${serverId} AND oauth_grant = ${sealed}
        AND (refreshing_until IS NULL OR refreshing_until < now())
      RETURNING id`);
    return rows.length > 0;
  }

  async finishRefresh(serverId: number, sealed: string, next: string | null): Promise<void> {
    await this.database.query(sql`
      UPDATE mcp_servers SET oauth_grant = ${next}, refreshing_until = NULL
      WHERE id = ${serverId} AND oauth_grant = ${sealed}`);
  }
}
