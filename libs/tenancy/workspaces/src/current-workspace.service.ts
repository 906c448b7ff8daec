import { Injectable } from '@nestjs/common';
import { currentActorName, currentContext, currentWorkspaceId } from '#platform/context';
import { Database, sql, type Transaction } from '#platform/database';
import { notFound } from '#platform/http';
import { WorkspacePolicyService } from './plans/workspace-policy.service.js';
import type { UpdateWorkspaceDto } from './workspace.dto.js';
import { Workspace } from './workspace.entity.js';
import { type CurrentWorkspaceView, workspaceView } from './workspace.view.js';

async function find(transaction: Transaction): Promise<Workspace> {
  const id = currentWorkspaceId();
  const workspace = await transaction.repository(Workspace).findOneBy({ id });
  if (!workspace) throw notFound('workspace', id);
  return workspace;
}

async function viewIn(transaction: Transaction): Promise<CurrentWorkspaceView> {
  const { role, isPlatformAdmin = false } = currentContext();
  const agents = await transaction.query(sql`
    SELECT FROM agents WHERE workspace_id = current_workspace() LIMIT 1`);
  return {
    ...workspaceView(await find(transaction)),
    role,
    is_new_workspace: agents.length === 0,
    actor: currentActorName(),
    is_platform_admin: isPlatformAdmin,
  };
}

@Injectable()
export class CurrentWorkspaceService {
  constructor(
    private readonly database: Database,
    private readonly policies: WorkspacePolicyService,
  ) {}

  get(): Promise<CurrentWorkspaceView> {
    return this.database.transaction(viewIn);
  }

  update({ name, settings }: UpdateWorkspaceDto): Promise<CurrentWorkspaceView> {
    return this.database.transaction(async (transaction) => {
      await transaction.advisoryLock('settings');
      const old = await find(transaction);
      const merged = Object.entries({ ...old.settings, ...settings });
      const kept = Object.fromEntries(merged.filter(([, value]) => value !== null));
      await transaction.repository(Workspace).update({ id: old.id }, { name, settings: kept });
      await this.policies.clearCacheOnCommit(transaction);
      return viewIn(transaction);
    });
  }
}
