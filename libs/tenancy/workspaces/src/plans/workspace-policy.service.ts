import { Injectable } from '@nestjs/common';
import { currentWorkspaceId } from '#platform/context';
import {
  Database,
  sql,
  type Transaction,
  type WorkspaceCache,
  WorkspaceCacheFactory,
} from '#platform/database';
import { ApiError, notFound } from '#platform/http';
import type { WorkspaceSettings } from '../workspace-settings.js';
import { effectiveLimits, type PlanLimits, type Subscription } from './plans.js';

export interface WorkspacePolicy {
  readonly limits: PlanLimits;
  readonly settings: WorkspaceSettings;
  readonly suspended: boolean;
}

export function suspendedError(): ApiError {
  return new ApiError('permission_denied', 'This workspace is suspended. Ask the operator why.');
}

/**
 * The current workspace's limits, settings and suspension. Cached, because every run and call reads
 * them.
 */
@Injectable()
export class WorkspacePolicyService {
  private readonly cache: WorkspaceCache<WorkspacePolicy>;

  constructor(
    private readonly database: Database,
    caches: WorkspaceCacheFactory,
  ) {
    this.cache = caches.create('terms');
  }

  get(): Promise<WorkspacePolicy> {
    return this.cache.getOrLoad('terms', () => this.load());
  }

  /** Throws if the workspace is suspended. For work that does not pass the guard, such as jobs. */
  async requireActive(): Promise<WorkspacePolicy> {
    const policies = await this.get();
    if (policies.suspended) throw suspendedError();
    return policies;
  }

  clearCacheOnCommit(transaction: Transaction): Promise<void> {
    return this.cache.clearOnCommit(transaction);
  }

  private async load(): Promise<WorkspacePolicy> {
    const id = currentWorkspaceId();
    const row = await this.database.lookup(sql<Subscription & Omit<WorkspacePolicy, 'limits'>>`
      SELECT plan, plan_limits, settings, suspended_at IS NOT NULL AS suspended
      FROM workspaces WHERE id = ${id}`);
    if (!row) throw notFound('workspace', id);
    return { limits: effectiveLimits(row), settings: row.settings, suspended: row.suspended };
  }
}
