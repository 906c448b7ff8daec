import { Injectable } from '@nestjs/common';
import {
  Database,
  sql,
  type Transaction,
  type WorkspaceCache,
  WorkspaceCacheFactory,
} from '#platform/database';
import type { ProviderModel } from './provider.dto.js';

const MAX_REMEMBERED = 1000;

/**
 * The models that a workspace's own providers used to list. Calls for them fail, because otherwise
 * they would go to the operator's provider, on the operator's key, without anyone noticing.
 */
@Injectable()
export class RemovedModelsService {
  private readonly cache: WorkspaceCache<ReadonlySet<string>>;

  constructor(
    private readonly database: Database,
    caches: WorkspaceCacheFactory,
  ) {
    this.cache = caches.create('removed-models');
  }

  /** It may hold models that a provider lists again. Those are served as usual. */
  list(): Promise<ReadonlySet<string>> {
    return this.cache.getOrLoad('all', async () => {
      const rows = await this.database.query(
        sql<{ model: string }>`SELECT model FROM removed_models ORDER BY model`,
      );
      return new Set(rows.map(({ model }) => model));
    });
  }

  async recordChange(
    transaction: Transaction,
    before: readonly ProviderModel[],
    after: readonly ProviderModel[],
  ): Promise<void> {
    const removed = before.map(({ id }) => id).filter((id) => !after.some((one) => one.id === id));
    if (removed.length === 0) return;
    await transaction.query(sql`
      INSERT INTO removed_models (model) SELECT unnest(${removed}::text[])
      ON CONFLICT (workspace_id, model) DO UPDATE SET removed_at = now()`);
    await transaction.query(sql`
      DELETE FROM removed_models WHERE model IN (
        SELECT model FROM removed_models ORDER BY removed_at DESC OFFSET ${MAX_REMEMBERED})`);
    await this.cache.clearOnCommit(transaction);
  }

  /** Lets the model's calls go to the operator's provider. */
  forget(model: string): Promise<void> {
    return this.database.transaction(async (transaction) => {
      await transaction.query(sql`DELETE FROM removed_models WHERE model = ${model}`);
      await this.cache.clearOnCommit(transaction);
    });
  }
}
