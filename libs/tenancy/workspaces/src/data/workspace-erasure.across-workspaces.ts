import { Injectable } from '@nestjs/common';
import { currentWorkspaceId } from '#platform/context';
import {
  AcrossWorkspaces,
  identifier,
  joinSql,
  sql,
  sqlStateOf,
  type Transaction,
} from '#platform/database';
import { FileStore } from '#platform/storage';
import { ExternalStoreRegistry } from './external-store.registry.js';
import { TENANT_TABLES } from './tenant-tables.js';

const DEADLOCK = '40P01';
const MAX_ATTEMPTS = 5;

async function deleteRows(transaction: Transaction): Promise<void> {
  const id = currentWorkspaceId();
  const members = await transaction.query(sql<{ user_id: string | null }>`
    SELECT user_id FROM members WHERE workspace_id = ${id}`);
  const deletions = (await transaction.query(TENANT_TABLES)).map(
    ({ name }, index) =>
      sql`${identifier(`d${index}`)} AS (DELETE FROM ${identifier(name)} WHERE workspace_id = ${id})`,
  );
  // One statement, so that references between the tables are checked only once all rows are gone.
  await transaction.query(sql`
    WITH ${joinSql(deletions, ', ')} DELETE FROM workspaces WHERE id = ${id}`);
  await transaction.query(sql`
    DELETE FROM users WHERE id = ANY (${members.map((member) => member.user_id)})
      AND NOT is_platform_admin AND NOT EXISTS (SELECT FROM members WHERE user_id = users.id)`);
}

/** Leaves no row and no file of the current workspace. */
@Injectable()
export class WorkspaceErasureService {
  constructor(
    private readonly database: AcrossWorkspaces,
    private readonly files: FileStore,
    private readonly externalStores: ExternalStoreRegistry,
  ) {}

  async erase(): Promise<void> {
    // Rows are deleted last, so that after a crash they show that the erasure is unfinished.
    await this.eraseOutsidePostgres();
    await this.eraseRows(1);
    // An upload may have been under way.
    await this.eraseOutsidePostgres();
  }

  private async eraseOutsidePostgres(): Promise<void> {
    await this.files.removeAll();
    for (const store of this.externalStores.getAll()) await store.eraseWorkspace();
  }

  private async eraseRows(attempt: number): Promise<void> {
    try {
      await this.database.transaction(deleteRows);
    } catch (error) {
      // The workspace's last runs may still be writing.
      if (sqlStateOf(error) !== DEADLOCK || attempt === MAX_ATTEMPTS) throw error;
      await this.eraseRows(attempt + 1);
    }
  }
}
