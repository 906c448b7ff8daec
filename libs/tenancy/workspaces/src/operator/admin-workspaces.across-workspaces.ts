import { Injectable } from '@nestjs/common';
import { isUUID } from 'class-validator';
import { ILike } from 'typeorm';
import { runAsSystem } from '#platform/context';
import { AcrossWorkspaces, containsPattern, sql, type Transaction } from '#platform/database';
import { entityRows, notFound, type Page, paginate } from '#platform/http';
import { makeUniqueSlug } from '#platform/text';
import { WorkspaceErasureService } from '../data/workspace-erasure.across-workspaces.js';
import { newApiKey } from '../keys/api-key.entity.js';
import { WorkspacePolicyService } from '../plans/workspace-policy.service.js';
import type {
  AdminUpdateWorkspaceDto,
  CreateWorkspaceDto,
  ListWorkspacesQuery,
} from '../workspace.dto.js';
import { Workspace } from '../workspace.entity.js';
import { type NewWorkspaceView, workspaceView, type WorkspaceView } from '../workspace.view.js';

async function find(transaction: Transaction, id: string): Promise<Workspace> {
  const workspace =
    isUUID(id, 'loose') && (await transaction.repository(Workspace).findOneBy({ id }));
  if (!workspace) throw notFound('workspace', id);
  return workspace;
}

/** The operator's actions on whole workspaces. */
@Injectable()
export class AdminWorkspacesService {
  constructor(
    private readonly database: AcrossWorkspaces,
    private readonly policies: WorkspacePolicyService,
    private readonly erasure: WorkspaceErasureService,
  ) {}

  create({ name, plan, plan_limits = {} }: CreateWorkspaceDto): Promise<NewWorkspaceView> {
    const { key, prefix, keyDigest } = newApiKey();
    return this.database.transaction(async (transaction) => {
      const { id } = await transaction
        .repository(Workspace)
        .save({ name, plan, planLimits: plan_limits, slug: makeUniqueSlug(name) });
      await transaction.query(sql`
        INSERT INTO api_keys (workspace_id, name, role, prefix, key_digest)
        VALUES (${id}, 'First key', 'owner', ${prefix}, ${keyDigest})`);
      return { workspace: workspaceView(await find(transaction, id)), api_key: key };
    });
  }

  list(query: ListWorkspacesQuery): Promise<Page<WorkspaceView>> {
    const like = ILike(containsPattern(query.search ?? ''));
    const workspaces = entityRows(this.database, Workspace, {
      where: [{ name: like }, { slug: like }],
      order: { createdAt: 'ASC', id: 'ASC' },
    });
    return paginate(query, workspaces, workspaceView);
  }

  async get(id: string): Promise<WorkspaceView> {
    return workspaceView(await this.database.transaction((transaction) => find(transaction, id)));
  }

  update(ref: string, fields: AdminUpdateWorkspaceDto): Promise<WorkspaceView> {
    const { name, plan, plan_limits, suspended } = fields;
    return this.database.transaction(async (transaction) => {
      await transaction.advisoryLock(`terms of ${ref.toLowerCase()}`);
      const { id, ...old } = await find(transaction, ref);
      const planLimits = plan_limits === null ? {} : { ...old.planLimits, ...plan_limits };
      const suspendedAt = suspended === false ? null : suspended && (old.suspendedAt ?? new Date());
      await transaction
        .repository(Workspace)
        .update({ id }, { name, plan, planLimits, suspendedAt });
      await runAsSystem(id, 'operator', () => this.policies.clearCacheOnCommit(transaction));
      return workspaceView(await find(transaction, id));
    });
  }

  /**
   * Suspends the workspace first, so that nothing new arrives. If it is interrupted, call it again.
   */
  async erase(ref: string): Promise<void> {
    const { id } = await this.update(ref, { suspended: true });
    await runAsSystem(id, 'erasure', () => this.erasure.erase());
  }
}
