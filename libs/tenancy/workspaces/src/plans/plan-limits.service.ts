import { Injectable } from '@nestjs/common';
import { currentWorkspaceId } from '#platform/context';
import { sql, type Transaction } from '#platform/database';
import { ApiError } from '#platform/http';
import { effectiveLimits, type Subscription } from './plans.js';

type Counted = 'agents' | 'recipes' | 'documents' | 'members' | 'api_keys' | 'providers';

@Injectable()
export class PlanLimitsService {
  /**
   * Call it in the transaction that adds the item. It takes a lock, so races cannot exceed the
   * limit.
   */
  async requireCapacityFor(
    what: Counted,
    transaction: Transaction,
    count: () => Promise<number>,
  ): Promise<void> {
    const [workspace] = await transaction.query(sql<Subscription>`
      SELECT plan, plan_limits FROM workspaces WHERE id = ${currentWorkspaceId()}`);
    const limit = workspace ? effectiveLimits(workspace)[`max_${what}`] : null;
    if (limit === null) return;
    await transaction.advisoryLock(`count of ${what}`);
    if ((await count()) < limit) return;
    throw new ApiError(
      'plan_limit_reached',
      `The plan allows ${limit} ${what.replace('api_', 'API ')}. Remove one, or ask the operator for a larger plan.`,
    );
  }
}
