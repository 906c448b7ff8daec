import { Injectable } from '@nestjs/common';
import { Budget, type PaidCall, UsageMeter } from '#ai/models';
import { currentWorkspaceId } from '#platform/context';
import type { Statement } from '#platform/database';
import { ApiError, type ErrorCode, type SetHeaders } from '#platform/http';
import { Timeout } from '#platform/timeout';
import type { Door } from '../door.js';
import { Pools } from '../pools/pools.js';
import type { Tier } from '../tiers/tiers.across-workspaces.js';
import { inGatewayTerms } from './failures.js';
import { RateBuckets } from './rate-buckets.js';

/** Below every tier, and the first to go when a provider is full. */
const OF_A_BATCH = { priority: -1, preemptable: true };

export interface AdmittedCall extends PaidCall {
  readonly door: Door;
  /** Says that a piece of a stream has come. From the first, the idle time-out applies. */
  readonly keepAlive: () => void;
}

interface Entry {
  readonly door: Door & { readonly setHeaders?: SetHeaders };
  readonly signal: AbortSignal;
  readonly isBatch?: boolean;
  /** Receives the writes that record what the call used, also when it fails. */
  readonly charges: Statement[];
}

function tierTimeoutError(code: ErrorCode, seconds: number, { id }: Tier): ApiError {
  const message = `Nothing came from the model for ${seconds} s, the limit of the tier ${id}.`;
  return new ApiError(code, message);
}

function laneOf({ endpoint }: Door): string {
  return `${currentWorkspaceId()} ${endpoint?.id ?? 0}`;
}

/** Holds each call to its workspace's budget, and to its tier's rates, concurrency and time-outs. */
@Injectable()
export class Admission {
  private readonly live = new Map<string, number>();

  constructor(
    private readonly budget: Budget,
    private readonly buckets: RateBuckets,
    private readonly pools: Pools,
  ) {}

  /** Whether callers are waiting on this door's calls, in this process. */
  isBusy(door: Door): boolean {
    return this.live.has(laneOf(door));
  }

  /** Whatever goes wrong with the call is an `ApiError`, or the reason of `signal`. */
  async run<T>(
    { door, signal, isBatch, charges }: Entry,
    work: (call: AdmittedCall) => Promise<T>,
  ): Promise<T> {
    const { tier, endpoint, hints, setHeaders } = door;
    await this.budget.requireRoom();
    const bucket = {
      name: `${isBatch ? 'batch' : 'live'} ${endpoint?.id ?? 0}`,
      tier,
      factor: isBatch ? 2 : 1,
    };
    signal.throwIfAborted();
    const leave = isBatch ? undefined : this.enter(door);
    const meter = new UsageMeter({});
    using timeout = new Timeout(tier.request_timeout_seconds * 1000, {
      parent: signal,
      reason: () => tierTimeoutError('timeout', tier.request_timeout_seconds, tier),
    });
    const keepAlive = (): void =>
      timeout.restart(tier.idle_timeout_seconds * 1000, () =>
        tierTimeoutError('stream_idle_timeout', tier.idle_timeout_seconds, tier),
      );
    try {
      await this.buckets.admit(bucket, setHeaders);
      const pool = this.pools.of(
        tier,
        isBatch ? OF_A_BATCH : { priority: tier.priority, preemptable: tier.preemptable },
        hints,
      );
      return await work({
        door,
        meter,
        pool,
        signal: timeout.signal,
        keepAlive,
      }).catch(inGatewayTerms);
    } finally {
      leave?.();
      charges.push(
        ...meter.takeStatements(),
        ...this.buckets.chargesFor(bucket, meter.total.total_tokens),
      );
    }
  }

  private enter(door: Door): () => void {
    const lane = laneOf(door);
    const count = this.live.get(lane) ?? 0;
    if (count >= (door.tier.max_concurrent ?? Infinity)) {
      const message = `The tier ${door.tier.id} allows ${count} calls at once. Try again in a moment.`;
      throw new ApiError('capacity_exceeded', message, { retryAfterSeconds: 1 });
    }
    this.live.set(lane, count + 1);
    return () => {
      const left = (this.live.get(lane) ?? 1) - 1;
      if (left === 0) this.live.delete(lane);
      else this.live.set(lane, left);
    };
  }
}
