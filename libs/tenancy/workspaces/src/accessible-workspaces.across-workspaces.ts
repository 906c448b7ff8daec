import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import { currentContext, type Role } from '#platform/context';
import { AcrossWorkspaces, sql } from '#platform/database';
import { entityRows, type Page, type PageQuery, paginate } from '#platform/http';
import { Workspace } from './workspace.entity.js';
import { type OwnWorkspaceView, workspaceView } from './workspace.view.js';

@Injectable()
export class AccessibleWorkspacesService {
  constructor(private readonly database: AcrossWorkspaces) {}

  /**
   * A key has one workspace. A user has those that they were added to, and that of the organisation
   * in their token. They may have left other organisations in Clerk.
   */
  async list(query: PageQuery): Promise<Page<OwnWorkspaceView>> {
    const { workspaceId, role, actor } = currentContext();
    const others = await this.database.query(sql<{ workspace_id: string; role: Role }>`
      SELECT workspace_id, role FROM members
      WHERE user_id = ${actor.type === 'user' ? actor.id : null}
        AND removed_at IS NULL AND org_role IS NULL`);
    const roles = new Map(others.map((row) => [row.workspace_id, row.role]));
    roles.set(workspaceId, role);
    const workspaces = entityRows(this.database, Workspace, {
      where: { id: In([...roles.keys()]) },
      order: { createdAt: 'ASC', id: 'ASC' },
    });
    return paginate(query, workspaces, (workspace) => ({
      ...workspaceView(workspace),
      role: roles.get(workspace.id) ?? role,
    }));
  }
}
