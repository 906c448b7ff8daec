import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import { currentContext, type Role } from '#platform/context';
import { AcrossWorkspaces, sql } from '#platform/database';
import { type Page, pageOf, type PageQuery } from '#platform/http';
import { Workspace } from './workspace.entity.js';
import { type OwnWorkspaceView, workspaceView } from './workspace.view.js';

@Injectable()
export class OwnWorkspaces {
  constructor(private readonly database: AcrossWorkspaces) {}

  /**
   * A key has one. A user also has those that they were added to, but an organisation's only while
   * they are in it: they may have left the others in Clerk.
   */
  list(query: PageQuery): Promise<Page<OwnWorkspaceView>> {
    const { workspaceId, role, actor } = currentContext();
    return this.database.transaction(async (transaction) => {
      const others = await transaction.query(sql<{ workspace_id: string; role: Role }>`
        SELECT workspace_id, role FROM members
        WHERE user_id = ${actor.type === 'user' ? actor.id : null}
          AND removed_at IS NULL AND org_role IS NULL`);
      const roles = new Map(others.map((row) => [row.workspace_id, row.role]));
      roles.set(workspaceId, role);
      const [workspaces, total] = await transaction.repository(Workspace).findAndCount({
        where: { id: In([...roles.keys()]) },
        order: { createdAt: 'ASC', id: 'ASC' },
        ...query.window,
      });
      const items = workspaces.map((workspace) => ({
        ...workspaceView(workspace),
        role: roles.get(workspace.id) ?? role,
      }));
      return pageOf(query, items, total);
    });
  }
}
