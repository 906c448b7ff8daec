import { Injectable } from '@nestjs/common';
import { currentWorkspaceId } from '#platform/context';
import { withCost } from '../catalog/model-price.js';
import { instrumentModelCall } from '../instrument-model-call.js';
import { ModelError } from '../model-error.js';
import { BudgetService } from '../usage/budget.service.js';
import type { TokenUsage } from '../usage/token-usage.js';
import type { UsageMeter } from '../usage/usage-meter.js';
import { CircuitBreakers } from './circuit-breakers.js';
import type { ChunkCallback, ModelRoute, ProviderClient, ProviderPool } from './model-route.js';

/** The operator's provider has far more calls at once, so one blip there causes many failures. */
const FAILURES_TO_OPEN = { own: 5, operators: 20 };
/** The request itself is at fault, so another model would be asked in vain. */
const BAD_REQUEST = [400, 413, 422];

export interface MeteredCall {
  readonly signal: AbortSignal;
  readonly meter: UsageMeter;
  readonly pool?: ProviderPool;
}

interface ProviderOperation<T> {
  /** For traces. Default: `chat`. */
  readonly operation?: 'embeddings' | 'rerank';
  /**
   * Makes the call. It calls `progress` for each chunk passed on, after which no fallback is tried.
   */
  run(
    model: string,
    provider: ProviderClient,
    signal: AbortSignal,
    progress: ChunkCallback,
  ): Promise<T>;
  /** What the call used. Without a result: what it had used when it broke off. */
  usageOf(result: T | undefined, model: string): TokenUsage;
}

/** Whether the request was sent, and how many chunks of the answer were passed on. */
interface CallProgress {
  request: boolean;
  pieces: number;
}

export function noProviderError(model: string): ModelError {
  const message = `No provider serves the model ${model}. Add one at /api/providers, set LLM_BASE_URL, or use the model offline.`;
  return new ModelError('no_provider', message, { transient: false });
}

/** What every call to a provider goes through: budget, circuit breaker, fallback and usage. */
@Injectable()
export class FailoverService {
  private readonly breakers = new CircuitBreakers();

  constructor(private readonly budget: BudgetService) {}

  /**
   * Tries each route once, until one answers. It throws `ModelError`, `ApiError` when the budget is
   * spent, or the reason of `signal`.
   */
  async callWithFallbacks<T>(
    routes: readonly ModelRoute[],
    { signal, meter, pool }: MeteredCall,
    work: ProviderOperation<T>,
  ): Promise<{ result: T; usage: TokenUsage }> {
    const failures: ModelError[] = [];
    for (const route of pool ? await pool.routesFor(routes) : routes) {
      const sent: CallProgress = { request: false, pieces: 0 };
      try {
        const result = await this.callRoute(route, signal, work, sent);
        return { result, usage: this.recordUsage(route, work.usageOf(result, route.model), meter) };
      } catch (error) {
        // A provider charges for a prompt that it has read, also when nobody waits for the answer.
        const gaveUp = signal.aborted || (error instanceof ModelError && error.code === 'timeout');
        const isCharged = sent.pieces > 0 || (sent.request && gaveUp);
        if (isCharged) this.recordUsage(route, work.usageOf(undefined, route.model), meter);
        if (signal.aborted || sent.pieces > 0 || !(error instanceof ModelError)) throw error;
        failures.push(error);
        if (BAD_REQUEST.includes(error.status ?? 0)) break;
      }
    }
    // Throws a transient failure if there is one, so that the caller retries.
    throw failures.reduce((first, next) => (!first.transient && next.transient ? next : first));
  }

  private recordUsage(
    { model, price }: ModelRoute,
    used: TokenUsage,
    meter: UsageMeter,
  ): TokenUsage {
    const usage = withCost(used, price);
    meter.addUsage(model, usage);
    this.budget.addSpending(usage);
    return usage;
  }

  private async callRoute<T>(
    { model, provider, price, withPoolSlot }: ModelRoute,
    signal: AbortSignal,
    work: ProviderOperation<T>,
    sent: CallProgress,
  ): Promise<T> {
    if (!provider) throw noProviderError(model);
    const isOwn = provider.id !== null;
    await this.budget.requireBudgetForCall(isOwn || price ? undefined : model);
    const run = (inner: AbortSignal, observe?: ChunkCallback): Promise<T> => {
      sent.request = !inner.aborted;
      return work.run(model, provider, inner, () => {
        sent.pieces += 1;
        observe?.();
      });
    };
    // Each workspace has circuits of its own, also for the provider that all of them share.
    return this.breakers.callUnlessOpen(
      `${currentWorkspaceId()} ${provider.revision} ${model}`,
      FAILURES_TO_OPEN[isOwn ? 'own' : 'operators'],
      () =>
        instrumentModelCall<T>(
          work.operation ?? 'chat',
          model,
          (result) => work.usageOf(result, model),
          () => (withPoolSlot ? withPoolSlot(signal, run) : run(signal)),
        ),
    );
  }
}
