import { Injectable } from '@nestjs/common';
import { currentWorkspaceId } from '#platform/context';
import { Caches, Database, sql, type Transaction, type WorkspaceCache } from '#platform/database';
import { ApiError, notFound } from '#platform/http';
import type { WorkspaceSettings } from '../workspace-settings.js';
import { type Limits, limitsOf, type Subscription } from './plans.js';

export interface Terms {
  readonly limits: Limits;
  readonly settings: WorkspaceSettings;
  readonly suspended: boolean;
}

export function suspension(): ApiError {
  return new ApiError('permission_denied', 'This workspace is suspended. Ask the operator why.');
}

/** What the current workspace may do, and has chosen. Cached, because every run and call asks. */
@Injectable()
export class WorkspaceTerms {
  private readonly cache: WorkspaceCache<Terms>;

  constructor(
    private readonly database: Database,
    caches: Caches,
  ) {
    this.cache = caches.create('terms');
  }

  current(): Promise<Terms> {
    return this.cache.get('terms', () => this.load());
  }

  /** For work that no key asks for, and that the guard therefore has not seen. */
  async requireActive(): Promise<Terms> {
    const terms = await this.current();
    if (terms.suspended) throw suspension();
    return terms;
  }

  refreshOnCommit(transaction: Transaction): Promise<void> {
    return this.cache.clearOnCommit(transaction);
  }

  private async load(): Promise<Terms> {
    const id = currentWorkspaceId();
    const row = await this.database.lookup(sql<Subscription & Omit<Terms, 'limits'>>`
      SELECT plan, plan_limits, settings, suspended_at IS NOT NULL AS suspended
      FROM workspaces WHERE id = ${id}`);
    if (!row) throw notFound('workspace', id);
    return { limits: limitsOf(row), settings: row.settings, suspended: row.suspended };
  }
}
