import { Injectable } from '@nestjs/common';
import { Database, sql, type Transaction } from '#platform/database';
import { notFound, type Page, type PageQuery, paginate } from '#platform/http';
import { CapabilityAssignmentsRegistry } from '../capability-assignments.registry.js';
import { PLUGIN_COLUMNS, type PluginView, type WorkspacePluginView } from './plugin.dto.js';

const ENABLED = sql`id IN (SELECT plugin_id FROM enabled_plugins)`;

/** The plugins of the current workspace. It must enable one before its agents can use it. */
@Injectable()
export class WorkspacePluginsService {
  constructor(
    private readonly database: Database,
    private readonly assignments: CapabilityAssignmentsRegistry,
  ) {}

  async list(query: PageQuery): Promise<Page<WorkspacePluginView>> {
    const all = await this.database.query(sql<WorkspacePluginView>`
      SELECT ${PLUGIN_COLUMNS}, ${ENABLED} AS enabled FROM plugins ORDER BY id`);
    return paginate(query, all);
  }

  async enable(
    id: string,
    writer: Pick<Transaction, 'query'> = this.database,
  ): Promise<WorkspacePluginView> {
    const [plugin] = await writer.query(sql<PluginView>`
      WITH enabled AS (
        INSERT INTO enabled_plugins (plugin_id) SELECT id FROM plugins WHERE id = ${id}
        ON CONFLICT DO NOTHING)
      SELECT ${PLUGIN_COLUMNS} FROM plugins WHERE id = ${id}`);
    if (!plugin) throw notFound('plugin', id);
    return { ...plugin, enabled: true };
  }

  disable(id: string): Promise<void> {
    return this.database.transaction(async (transaction) => {
      const removed = await transaction.query(
        sql`DELETE FROM enabled_plugins WHERE plugin_id = ${id} RETURNING 1`,
      );
      if (removed.length === 0) throw notFound('enabled plugin', id);
      await this.assignments.getOnly().removeFromAllAgents('plugins', id, transaction);
    });
  }

  /** In the order of `ids`. */
  async findEnabledByIds(ids: readonly string[]): Promise<PluginView[]> {
    if (ids.length === 0) return [];
    return this.database.query(sql<PluginView>`
      SELECT ${PLUGIN_COLUMNS} FROM plugins WHERE id = ANY(${ids}) AND ${ENABLED}
      ORDER BY array_position(${ids}, id)`);
  }

  async lockByIds(ids: readonly unknown[], transaction: Transaction): Promise<string[]> {
    const rows = await transaction.query(sql<{ plugin_id: string }>`
      SELECT plugin_id FROM enabled_plugins WHERE plugin_id = ANY(${ids}) FOR KEY SHARE`);
    return rows.map(({ plugin_id }) => plugin_id);
  }
}
