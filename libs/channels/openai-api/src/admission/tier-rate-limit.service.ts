import { Injectable } from '@nestjs/common';
import { Database, sql, type Statement } from '#platform/database';
import { ApiError, type SetHeaders } from '#platform/http';
import { RateLimiter, UNLIMITED } from '#platform/rate-limit';
import type { Tier } from '../tiers/tiers.across-workspaces.js';

const THIS_MONTH = sql`date_trunc('month', now() AT TIME ZONE 'UTC')::date`;

export interface TierBucket {
  readonly name: string;
  readonly tier: Tier;
  /** Multiplies the tier's rates. */
  readonly factor: number;
}

/**
 * Applies a tier's rate limits and monthly tokens. A bucket holds a minute's worth plus the burst.
 */
@Injectable()
export class TierRateLimitService {
  constructor(
    private readonly database: Database,
    private readonly limiter: RateLimiter,
  ) {}

  /** A tier without limits costs no query. */
  async consumeRateLimits(
    { name, tier, factor }: TierBucket,
    setHeaders?: SetHeaders,
  ): Promise<void> {
    if (tier.monthly_tokens !== null) await this.requireMonthlyTokens(tier, tier.monthly_tokens);
    if (tier.requests_per_minute === null && tier.tokens_per_minute === null) return;
    const perMinute = {
      requests: factor * (tier.requests_per_minute ?? UNLIMITED),
      tokens: factor * (tier.tokens_per_minute ?? UNLIMITED),
    };
    const size = {
      requests: perMinute.requests + Math.max(tier.min_burst, perMinute.requests * tier.burst),
      tokens: perMinute.tokens * (1 + tier.burst),
    };
    const drawn = await this.limiter.consume({
      bucket: name,
      capacity: size,
      drainPerMinute: perMinute,
    });
    let wait = 0;
    for (const kind of ['requests', 'tokens'] as const) {
      if (perMinute[kind] >= UNLIMITED) continue;
      wait = Math.max(wait, ((drawn[kind] + 1 - size[kind]) / perMinute[kind]) * 60);
      setHeaders?.({
        [`x-ratelimit-limit-${kind}`]: perMinute[kind],
        [`x-ratelimit-remaining-${kind}`]: Math.max(0, Math.floor(size[kind] - drawn[kind])),
      });
    }
    if (drawn.admitted) return;
    const kind = drawn.tokens >= size.tokens ? 'tokens' : 'requests';
    const message = `The tier ${tier.id} allows ${perMinute[kind]} ${kind} a minute. Try again in ${Math.ceil(wait)} s.`;
    throw new ApiError('rate_limit_exceeded', message, { retryAfterSeconds: wait });
  }

  /** Statements that charge a call's tokens to the bucket and to the month. */
  buildTokenChargeWrites({ name, tier }: TierBucket, tokens: number): Statement[] {
    if (tokens === 0) return [];
    const ofMinute = this.limiter.buildAddTokensSql(name, tokens);
    const ofMonth = sql`
      INSERT INTO tier_months AS old (tier, month, tokens) VALUES (${tier.id}, ${THIS_MONTH}, ${tokens})
      ON CONFLICT (workspace_id, tier, month) DO UPDATE SET tokens = old.tokens + excluded.tokens`;
    return [
      ...(tier.tokens_per_minute === null ? [] : [ofMinute]),
      ...(tier.monthly_tokens === null ? [] : [ofMonth]),
    ];
  }

  private async requireMonthlyTokens({ id }: Tier, answerLimits: number): Promise<void> {
    const month = await this.database.lookup(sql<{ tokens: number }>`
      SELECT tokens FROM tier_months WHERE tier = ${id} AND month = ${THIS_MONTH}`);
    if ((month?.tokens ?? 0) < answerLimits) return;
    const message = `This month's ${answerLimits} tokens of the tier ${id} are spent. Wait for the 1st (UTC), or change the tier.`;
    throw new ApiError('quota_exceeded', message);
  }
}
