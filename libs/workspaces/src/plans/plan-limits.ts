import { Injectable } from '@nestjs/common';
import { sql, type Transaction } from '#database';
import { ApiError } from '#http';
import { type Plan, PLANS } from './plans.js';

type Counted = 'agents' | 'recipes' | 'documents';

@Injectable()
export class PlanLimits {
  /** Call it in the transaction that adds one. Others that add one wait, so races cannot overshoot. */
  async requireRoomFor(
    what: Counted,
    transaction: Transaction,
    count: () => Promise<number>,
  ): Promise<void> {
    const [workspace] = await transaction.query(sql<{ plan: Plan }>`SELECT plan FROM workspaces`);
    const limit = workspace ? PLANS[workspace.plan][`max_${what}`] : null;
    if (limit === null) return;
    await transaction.lock(`count of ${what}`);
    if ((await count()) < limit) return;
    throw new ApiError(
      'plan_limit_reached',
      `The plan allows ${limit} ${what}. Delete one, or ask the operator for a larger plan.`,
    );
  }
}
