import { Injectable } from '@nestjs/common';
import { StoredJournal } from '#agents/agents';
import { ApprovalGate } from '#agents/approvals';
import { BudgetService, type MeteredCall, UsageMeter } from '#ai/models';
import { currentWorkspaceId } from '#platform/context';
import type { Statement } from '#platform/database';
import { ApiError, type ErrorCode, type SetHeaders } from '#platform/http';
import { Timeout } from '#platform/timeout';
import type { GatewayContext } from '../gateway-context.js';
import { ProviderPoolService } from '../pools/provider-pool.service.js';
import type { Tier } from '../tiers/tiers.across-workspaces.js';
import { rethrowAsGatewayError } from './failures.js';
import { TierRateLimitService } from './tier-rate-limit.service.js';

/** A batch's calls rank below every tier, and are pre-empted first. */
const OF_A_BATCH = { priority: -1, preemptable: true };

export interface AdmittedCall extends MeteredCall {
  readonly gateway: GatewayContext;
  /** Call it for each chunk of a stream. After the first, the idle time-out applies. */
  readonly keepAlive: () => void;
  /** Set for a background response, which survives a crash and can wait for an approval. */
  readonly journal?: StoredJournal;
  readonly approvals?: ApprovalGate;
}

interface AdmissionRequest {
  readonly gateway: GatewayContext & { readonly setHeaders?: SetHeaders };
  readonly signal: AbortSignal;
  readonly isBatch?: boolean;
  /** Receives the writes that record what the call used, also when it fails. */
  readonly charges: Statement[];
}

function tierTimeoutError(code: ErrorCode, seconds: number, { id }: Tier): ApiError {
  const message = `Nothing came from the model for ${seconds} s, the limit of the tier ${id}.`;
  return new ApiError(code, message);
}

function concurrencyKey({ endpoint }: GatewayContext): string {
  return `${currentWorkspaceId()} ${endpoint?.id ?? 0}`;
}

/** Holds each call to its workspace's budget, and to its tier's rates, concurrency and time-outs. */
@Injectable()
export class TierAdmissionService {
  private readonly live = new Map<string, number>();

  constructor(
    private readonly budget: BudgetService,
    private readonly buckets: TierRateLimitService,
    private readonly pools: ProviderPoolService,
  ) {}

  /** Whether this process has live calls in flight for the endpoint. */
  hasLiveCalls(gateway: GatewayContext): boolean {
    return this.live.has(concurrencyKey(gateway));
  }

  /** Every failure is thrown as an `ApiError`, or as the reason of `signal`. */
  async runWithinLimits<T>(
    { gateway, signal, isBatch, charges }: AdmissionRequest,
    work: (call: AdmittedCall) => Promise<T>,
  ): Promise<T> {
    const { tier, endpoint, hints, setHeaders } = gateway;
    await this.budget.requireBudget();
    const bucket = {
      name: `${isBatch ? 'batch' : 'live'} ${endpoint?.id ?? 0}`,
      tier,
      factor: isBatch ? 2 : 1,
    };
    signal.throwIfAborted();
    const leave = isBatch ? undefined : this.acquireConcurrencySlot(gateway);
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
      await this.buckets.consumeRateLimits(bucket, setHeaders);
      const pool = this.pools.getPool(
        tier,
        isBatch ? OF_A_BATCH : { priority: tier.priority, preemptable: tier.preemptable },
        hints,
      );
      return await work({
        gateway,
        meter,
        pool,
        signal: timeout.signal,
        keepAlive,
      }).catch(rethrowAsGatewayError);
    } finally {
      leave?.();
      charges.push(
        ...meter.takePendingUsageWrites(),
        ...this.buckets.buildTokenChargeWrites(bucket, meter.total.total_tokens),
      );
    }
  }

  private acquireConcurrencySlot(gateway: GatewayContext): () => void {
    const lane = concurrencyKey(gateway);
    const count = this.live.get(lane) ?? 0;
    if (count >= (gateway.tier.max_concurrent ?? Infinity)) {
      const message = `The tier ${gateway.tier.id} allows ${count} calls at once. Try again in a moment.`;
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
