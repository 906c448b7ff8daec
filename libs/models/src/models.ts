import { Injectable } from '@nestjs/common';
import { currentWorkspaceId } from '#context';
import { priced } from './catalog/price.js';
import type { ChatRequest, Completion, ModelChoice } from './chat.js';
import { ModelError } from './model-error.js';
import { OFFLINE } from './offline/offline-model.js';
import { CircuitBreakers } from './routing/circuit-breakers.js';
import { ModelRouter } from './routing/model-router.js';
import type { Route } from './routing/route.js';
import { Budget } from './usage/budget.js';
import type { UsageMeter } from './usage/usage-meter.js';

/** The operator's provider takes far more calls at once, so one blip there is many failures. */
const FAILURES_TO_OPEN = { own: 5, operators: 20 };
/** The request itself is at fault, so another model would be asked in vain. */
const BAD_REQUEST = [400, 413, 422];

/** The one way to call a model. */
@Injectable()
export class Models {
  private readonly breakers = new CircuitBreakers();

  constructor(
    private readonly router: ModelRouter,
    private readonly budget: Budget,
  ) {}

  /**
   * One call to the model, and to each fallback until one answers; never retried here. It throws
   * `ModelError`, `ApiError` when the budget is spent, or the reason of `signal`.
   */
  async complete(
    choice: ModelChoice,
    request: ChatRequest,
    { signal, meter }: { signal: AbortSignal; meter: UsageMeter },
  ): Promise<Completion> {
    const failures: ModelError[] = [];
    for (const route of await this.router.routesOf(choice)) {
      try {
        const completion = await this.call(route, choice, request, signal);
        const usage = priced(completion.usage, route.price);
        meter.add(completion.model, usage);
        this.budget.count(usage);
        return { ...completion, usage };
      } catch (error) {
        if (signal.aborted || !(error instanceof ModelError)) throw error;
        failures.push(error);
        if (BAD_REQUEST.includes(error.status ?? 0)) break;
      }
    }
    // If any of them may answer later, the caller should try again.
    throw failures.reduce((first, next) => (!first.transient && next.transient ? next : first));
  }

  private async call(
    { model, provider, price }: Route,
    choice: ModelChoice,
    request: ChatRequest,
    signal: AbortSignal,
  ): Promise<Completion> {
    if (!provider) {
      const message = `No provider serves the model ${model}. Add one at /api/providers, set LLM_BASE_URL, or use the model ${OFFLINE}.`;
      throw new ModelError('no_provider', message, { transient: false });
    }
    const isOwn = provider.id !== null;
    await this.budget.requireRoomForCall(isOwn || price ? undefined : model);
    // Each workspace has circuits of its own, also for the provider that all of them share.
    return this.breakers.call(
      `${currentWorkspaceId()} ${provider.revision} ${model}`,
      FAILURES_TO_OPEN[isOwn ? 'own' : 'operators'],
      () => provider.chat.complete({ ...choice, model }, request, signal),
    );
  }
}
