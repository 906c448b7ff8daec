import { Injectable } from '@nestjs/common';
import { currentContext } from '#platform/context';
import { withCost } from '../catalog/model-price.js';
import { instrumentModelCall } from '../instrument-model-call.js';
import { ModelError } from '../model-error.js';
import { BudgetService } from '../usage/budget.service.js';
import type { TokenUsage } from '../usage/token-usage.js';
import type { UsageMeter } from '../usage/usage-meter.js';
import { CircuitBreakers, OUTAGES, RATE_LIMITS } from './circuit-breakers.js';
import type { ChunkCallback, ModelRoute, ProviderClient, ProviderPool } from './model-route.js';

/** The operator's provider has far more calls at once, so one blip there causes many failures. */
const FAILURES_TO_OPEN = { own: 5, operators: 20 };
/** The request itself is at fault, so another model would be asked in vain. */
const BAD_REQUEST = [400, 413, 422];
const RESERVED_ANSWER_TOKENS = 4000;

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

/** What to reserve against the budget: the prompt, and an answer of a generous length. */
function estimateCall<T>({ model, price }: ModelRoute, work: ProviderOperation<T>): TokenUsage {
  const { prompt_tokens } = work.usageOf(undefined, model);
  const completion_tokens = work.operation ? 0 : RESERVED_ANSWER_TOKENS;
  const total_tokens = prompt_tokens + completion_tokens;
  return withCost({ prompt_tokens, completion_tokens, total_tokens, cost_usd: null }, price);
}

/** What every call to a provider goes through: budget, circuit breaker, fallback and usage. */
@Injectable()
export class FailoverService {
  private readonly outages = new CircuitBreakers(Date.now, OUTAGES);
  private readonly rateLimits = new CircuitBreakers(Date.now, RATE_LIMITS);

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
      if (!route.provider) {
        failures.push(noProviderError(route.model));
        continue;
      }
      let releaseBudget: (() => void) | undefined;
      try {
        const isUnpriced = route.provider.id === null && !route.price;
        releaseBudget = await this.budget.reserveForCall(
          () => estimateCall(route, work),
          signal,
          isUnpriced ? route.model : undefined,
        );
        const result = await this.callRoute(route, route.provider, signal, work, sent);
        return { result, usage: this.recordUsage(route, work.usageOf(result, route.model), meter) };
      } catch (error) {
        // A provider charges for a prompt that it has read, also when nobody waits for the answer.
        const gaveUp = signal.aborted || (error instanceof ModelError && error.code === 'timeout');
        const isCharged = sent.pieces > 0 || (sent.request && gaveUp);
        if (isCharged) this.recordUsage(route, work.usageOf(undefined, route.model), meter);
        if (signal.aborted || sent.pieces > 0 || !(error instanceof ModelError)) throw error;
        failures.push(error);
        if (BAD_REQUEST.includes(error.status ?? 0)) break;
      } finally {
        releaseBudget?.();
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

  private callRoute<T>(
    { model, withPoolSlot }: ModelRoute,
    provider: ProviderClient,
    signal: AbortSignal,
    work: ProviderOperation<T>,
    sent: CallProgress,
  ): Promise<T> {
    const run = (inner: AbortSignal, observe?: ChunkCallback): Promise<T> => {
      sent.request = !inner.aborted;
      return work.run(model, provider, inner, () => {
        sent.pieces += 1;
        observe?.();
      });
    };
    const threshold = FAILURES_TO_OPEN[provider.id === null ? 'operators' : 'own'];
    const { workspaceId, actor } = currentContext();
    // Each workspace has outage circuits of its own, also for the provider that all of them share.
    const call = (): Promise<T> =>
      this.outages.callUnlessOpen(`${workspaceId} ${provider.revision} ${model}`, threshold, () =>
        instrumentModelCall<T>(
          work.operation ?? 'chat',
          model,
          (result) => work.usageOf(result, model),
          () => (withPoolSlot ? withPoolSlot(signal, run) : run(signal)),
        ),
      );
    // A rate limit belongs to the key, so it holds back the jobs of every workspace that shares it.
    // A person's own request is still tried, since they cannot wait.
    if (actor.type !== 'system' || withPoolSlot) return call();
    return this.rateLimits.callUnlessOpen(`${provider.revision} ${model}`, threshold, call);
  }
}
