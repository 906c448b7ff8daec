import { Injectable } from '@nestjs/common';
import { currentWorkspaceId } from '#platform/context';
import { priced } from '../catalog/price.js';
import { ModelError } from '../model-error.js';
import { observedCall } from '../observed-call.js';
import { Budget } from '../usage/budget.js';
import type { UsageMeter } from '../usage/usage-meter.js';
import type { Usage } from '../usage/usage.js';
import { CircuitBreakers } from './circuit-breakers.js';
import type { Pool, Progress, ProviderClient, Route } from './route.js';

/** The operator's provider takes far more calls at once, so one blip there is many failures. */
const FAILURES_TO_OPEN = { own: 5, operators: 20 };
/** The request itself is at fault, so another model would be asked in vain. */
const BAD_REQUEST = [400, 413, 422];

export interface PaidCall {
  readonly signal: AbortSignal;
  readonly meter: UsageMeter;
  readonly pool?: Pool;
}

interface Work<T> {
  /** For traces. Default: `chat`. */
  readonly operation?: 'embeddings';
  /** It calls `progress` with each piece that it passes on. After the first, no other route is tried. */
  run(model: string, provider: ProviderClient, signal: AbortSignal, progress: Progress): Promise<T>;
  /** What the call used. Without a result: what it had used when it broke off. */
  usageOf(result: T | undefined, model: string): Usage;
}

/** What has gone to the provider, and how much of its answer has gone on to the caller. */
interface Sent {
  request: boolean;
  pieces: number;
}

export function unserved(model: string): ModelError {
  const message = `No provider serves the model ${model}. Add one at /api/providers, set LLM_BASE_URL, or use the model offline.`;
  return new ModelError('no_provider', message, { transient: false });
}

/** What every call to a provider goes through: budget, circuit breaker, fallback and usage. */
@Injectable()
export class Failover {
  private readonly breakers = new CircuitBreakers();

  constructor(private readonly budget: Budget) {}

  /**
   * One call by each route until one answers; never retried here. It throws `ModelError`,
   * `ApiError` when the budget is spent, or the reason of `signal`.
   */
  async first<T>(
    routes: readonly Route[],
    { signal, meter, pool }: PaidCall,
    work: Work<T>,
  ): Promise<{ result: T; usage: Usage }> {
    const failures: ModelError[] = [];
    for (const route of pool ? await pool.routesFor(routes) : routes) {
      const sent: Sent = { request: false, pieces: 0 };
      try {
        const result = await this.call(route, signal, work, sent);
        return { result, usage: this.record(route, work.usageOf(result, route.model), meter) };
      } catch (error) {
        // A provider charges for a prompt that it has read, also when nobody waits for the answer.
        const gaveUp = signal.aborted || (error instanceof ModelError && error.code === 'timeout');
        const isCharged = sent.pieces > 0 || (sent.request && gaveUp);
        if (isCharged) this.record(route, work.usageOf(undefined, route.model), meter);
        if (signal.aborted || sent.pieces > 0 || !(error instanceof ModelError)) throw error;
        failures.push(error);
        if (BAD_REQUEST.includes(error.status ?? 0)) break;
      }
    }
    // If any of them may answer later, the caller should try again.
    throw failures.reduce((first, next) => (!first.transient && next.transient ? next : first));
  }

  private record({ model, price }: Route, used: Usage, meter: UsageMeter): Usage {
    const usage = priced(used, price);
    meter.add(model, usage);
    this.budget.count(usage);
    return usage;
  }

  private async call<T>(
    { model, provider, price, seat }: Route,
    signal: AbortSignal,
    work: Work<T>,
    sent: Sent,
  ): Promise<T> {
    if (!provider) throw unserved(model);
    const isOwn = provider.id !== null;
    await this.budget.requireRoomForCall(isOwn || price ? undefined : model);
    const run = (inner: AbortSignal, observe?: Progress): Promise<T> => {
      sent.request = !inner.aborted;
      return work.run(model, provider, inner, () => {
        sent.pieces += 1;
        observe?.();
      });
    };
    // Each workspace has circuits of its own, also for the provider that all of them share.
    return this.breakers.call(
      `${currentWorkspaceId()} ${provider.revision} ${model}`,
      FAILURES_TO_OPEN[isOwn ? 'own' : 'operators'],
      () =>
        observedCall<T>(
          work.operation ?? 'chat',
          model,
          (result) => work.usageOf(result, model),
          () => (seat ? seat(signal, run) : run(signal)),
        ),
    );
  }
}
