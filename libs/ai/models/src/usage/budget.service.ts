import { EventEmitter, once } from 'node:events';
import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { currentWorkspaceId } from '#platform/context';
import { Database, sql } from '#platform/database';
import { ApiError } from '#platform/http';
import { Logger } from '#platform/observability';
import { type PlanLimits, WorkspacePolicyService } from '#tenancy/workspaces';
import { ModelError } from '../model-error.js';
import type { TokenUsage } from './token-usage.js';

const MAX_WORKSPACES = 10_000;
const FRESH_MILLISECONDS = 1000;

export interface Spending {
  tokens: number;
  cost_usd: number;
}

/** A month's spending as this process knows it: the last reading, plus its own calls since. */
interface MonthlySpending extends Spending {
  readonly month: string;
  readAt: number;
  reading?: Promise<void>;
  /** The estimates of this process's calls in flight. */
  readonly reserved: Set<TokenUsage>;
  /** Emits `released` when one of those calls ends. */
  readonly calls: EventEmitter;
}

/** The first day of this month, in UTC. */
export function thisMonth(): string {
  return `${new Date().toISOString().slice(0, 7)}-01`;
}

function hasBudget({ monthly_tokens, monthly_cost_usd }: PlanLimits): boolean {
  return monthly_tokens !== null || monthly_cost_usd !== null;
}

/** Returns the budget that `spent` has reached, in words, if it has reached one. */
function findExhaustedBudget(
  { monthly_tokens: tokens, monthly_cost_usd: cost }: PlanLimits,
  spent: Spending,
): string | undefined {
  if (tokens !== null && spent.tokens >= tokens) return `${tokens} tokens`;
  return cost !== null && spent.cost_usd >= cost ? `$${cost}` : undefined;
}

function sumWithReservations({ tokens, cost_usd, reserved }: MonthlySpending): Spending {
  const sum = { tokens, cost_usd };
  for (const estimate of reserved) {
    sum.tokens += estimate.total_tokens;
    sum.cost_usd += estimate.cost_usd ?? 0;
  }
  return sum;
}

function requireWithin(limits: PlanLimits, spent: Spending): void {
  const exhausted = findExhaustedBudget(limits, spent);
  if (!exhausted) return;
  throw new ApiError(
    'quota_exceeded',
    `This month's budget of ${exhausted} is spent. Wait for the 1st (UTC), or ask the operator to raise it.`,
  );
}

/** The workspace's monthly budget of tokens and cost. A workspace without one costs no query. */
@Injectable()
export class BudgetService {
  private readonly tallies = new LRUCache<string, MonthlySpending>({ max: MAX_WORKSPACES });

  constructor(
    private readonly database: Database,
    private readonly policies: WorkspacePolicyService,
    private readonly logger: Logger,
  ) {}

  /**
   * Call it before accepting paid work. It refuses a suspended workspace and a spent budget. It
   * answers from memory, except for a workspace's first check in a month.
   */
  async requireBudget(): Promise<void> {
    const { limits } = await this.policies.requireActive();
    if (!hasBudget(limits)) return;
    const tally = this.getCurrentSpending();
    const refreshed = this.reloadSpending(tally);
    if (tally.readAt === 0) await refreshed;
    else refreshed.catch((err: unknown) => this.logger.warn({ err }, 'cannot read the usage'));
    requireWithin(limits, tally);
  }

  /**
   * Call it before each paid call, and call what it returns after `addSpending`. If the calls in
   * flight may use up the budget, it waits for them to end. Pass the model if it has no price.
   */
  async reserveForCall(
    estimate: () => TokenUsage,
    signal: AbortSignal,
    unpricedModel?: string,
  ): Promise<(() => void) | undefined> {
    const { limits } = await this.policies.get();
    if (!hasBudget(limits)) return undefined;
    if (unpricedModel !== undefined && limits.monthly_cost_usd !== null) {
      const message = `The workspace has a cost budget, and the price of ${unpricedModel} is unknown. Use another model, or ask the operator to price it.`;
      throw new ModelError('unpriced_model', message, { transient: false });
    }
    const tally = this.getCurrentSpending();
    await this.reloadSpending(tally);
    while (findExhaustedBudget(limits, sumWithReservations(tally))) {
      requireWithin(limits, tally);
      await once(tally.calls, 'released', { signal }).catch(() => signal.throwIfAborted());
    }
    const reservation = estimate();
    tally.reserved.add(reservation);
    return () => {
      tally.reserved.delete(reservation);
      tally.calls.emit('released');
    };
  }

  /** Counts a call at once, ahead of the commit that records it. */
  addSpending({ total_tokens, cost_usd }: TokenUsage): void {
    const tally = this.tallies.get(currentWorkspaceId());
    if (!tally) return;
    tally.tokens += total_tokens;
    tally.cost_usd += cost_usd ?? 0;
  }

  async sumSpendingSince(day: string): Promise<Spending> {
    const [spent] = await this.database.query(sql<Spending>`
      SELECT coalesce(sum(prompt_tokens + completion_tokens), 0) AS tokens,
             coalesce(sum(cost_usd), 0) AS cost_usd
      FROM usage_by_day WHERE day >= ${day}`);
    return spent ?? { tokens: 0, cost_usd: 0 };
  }

  private getCurrentSpending(): MonthlySpending {
    const month = thisMonth();
    const known = this.tallies.get(currentWorkspaceId());
    if (known?.month === month) return known;
    const tally = {
      month,
      tokens: 0,
      cost_usd: 0,
      readAt: 0,
      reserved: new Set<TokenUsage>(),
      calls: new EventEmitter().setMaxListeners(0),
    };
    this.tallies.set(currentWorkspaceId(), tally);
    return tally;
  }

  private async reloadSpending(tally: MonthlySpending): Promise<void> {
    if (Date.now() - tally.readAt < FRESH_MILLISECONDS) return;
    tally.reading ??= this.sumSpendingSince(tally.month)
      .then(({ tokens, cost_usd }) => {
        // The database lacks calls whose step has not been saved yet, so the higher figure counts.
        tally.tokens = Math.max(tally.tokens, tokens);
        tally.cost_usd = Math.max(tally.cost_usd, cost_usd);
        tally.readAt = Date.now();
      })
      .finally(() => (tally.reading = undefined));
    await tally.reading;
  }
}
