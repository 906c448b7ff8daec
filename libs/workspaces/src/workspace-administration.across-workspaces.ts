import { Injectable } from '@nestjs/common';
import { runAsSystem } from '#context';
import { AcrossWorkspaces, sql } from '#database';
import { digestOf, newToken } from '#secrets';
import { FileStore } from '#storage';
import { uniqueSlugOf } from '#text';
import type { CreateWorkspaceDto } from './workspace.dto.js';
import { Workspace } from './workspace.entity.js';
import { type NewWorkspaceView, workspaceView } from './workspace.view.js';

/** What the operator does to whole workspaces. */
@Injectable()
export class WorkspaceAdministration {
  constructor(
    private readonly database: AcrossWorkspaces,
    private readonly files: FileStore,
  ) {}

  create({ name, plan }: CreateWorkspaceDto): Promise<NewWorkspaceView> {
    const key = newToken('gk');
    return this.database.transaction(async (transaction) => {
      const workspace = await transaction
        .repository(Workspace)
        .save({ name, plan, slug: uniqueSlugOf(name) });
      await transaction.query(sql`
        INSERT INTO api_keys (workspace_id, name, role, prefix, key_digest)
        VALUES (${workspace.id}, 'First key', 'owner', ${key.slice(0, 11)}, ${digestOf(key)})`);
      return { workspace: workspaceView(workspace), api_key: key };
    });
  }

  /** Every tenant table cascades from the workspace's row. */
  async erase(id: string): Promise<void> {
    await this.database.query(sql`DELETE FROM workspaces WHERE id = ${id}`);
    await runAsSystem(id, 'erasure', () => this.files.removeAll());
  }
}
