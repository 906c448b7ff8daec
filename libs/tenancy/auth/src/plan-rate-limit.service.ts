import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { currentWorkspaceId } from '#platform/context';
import { ApiError, type SetHeaders } from '#platform/http';
import { RateLimiter, UNLIMITED } from '#platform/rate-limit';

const MAX_WORKSPACES = 10_000;

interface RateWindow {
  readonly limit: number;
  readonly remaining: number;
  readonly admitted: boolean;
  /** By this process's clock. */
  readonly endsAt: number;
}

/** Applies the plan's requests a minute. A workspace's minute starts with its first request. */
@Injectable()
export class PlanRateLimitService {
  /** Minutes that are used up, so that a flood costs no writes while it is being refused. */
  private readonly exhausted = new LRUCache<string, RateWindow>({ max: MAX_WORKSPACES });

  constructor(private readonly limiter: RateLimiter) {}

  /** Counts one request, or throws a 429. */
  async consume(limit: number, setHeaders: SetHeaders): Promise<void> {
    const known = this.exhausted.get(currentWorkspaceId());
    const isExhausted = known?.limit === limit && known.endsAt > Date.now();
    const minute = isExhausted ? known : await this.countRequest(limit);
    const seconds = Math.max(1, Math.ceil((minute.endsAt - Date.now()) / 1000));
    setHeaders({
      'x-ratelimit-limit': limit,
      'x-ratelimit-remaining': minute.remaining,
      'x-ratelimit-reset': seconds,
    });
    if (minute.admitted) return;
    this.exhausted.set(currentWorkspaceId(), minute);
    throw new ApiError(
      'rate_limit_exceeded',
      `The plan allows ${limit} requests a minute. Try again in ${seconds} s.`,
      { retryAfterSeconds: seconds },
    );
  }

  private async countRequest(limit: number): Promise<RateWindow> {
    const capacity = { requests: limit, tokens: UNLIMITED };
    const { requests, admitted, secondsSinceDrain } = await this.limiter.consume({
      bucket: 'plan',
      capacity,
    });
    const endsAt = Date.now() + (60 - secondsSinceDrain) * 1000;
    return { limit, remaining: Math.max(0, limit - requests), admitted, endsAt };
  }
}
