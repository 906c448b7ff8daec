import { Injectable } from '@nestjs/common';
import { currentWorkspaceId } from '#context';
import { priced } from './catalog/price.js';
import type { ChatRequest, Completion, ModelChoice, TextListener } from './chat.js';
import { ModelError } from './model-error.js';
import { OFFLINE } from './offline/offline-model.js';
import { CircuitBreakers } from './routing/circuit-breakers.js';
import { ModelRouter } from './routing/model-router.js';
import type { Route } from './routing/route.js';
import { Budget } from './usage/budget.js';
import { estimateUsage } from './usage/estimate.js';
import type { UsageMeter } from './usage/usage-meter.js';
import type { Usage } from './usage/usage.js';

/** The operator's provider takes far more calls at once, so one blip there is many failures. */
const FAILURES_TO_OPEN = { own: 5, operators: 20 };
/** The request itself is at fault, so another model would be asked in vain. */
const BAD_REQUEST = [400, 413, 422];

export interface ModelCall {
  readonly signal: AbortSignal;
  readonly meter: UsageMeter;
  /** Asks for a stream. Once it has heard anything, no fallback is tried. */
  readonly onText?: TextListener;
}

function unserved(model: string): ModelError {
  const message = `No provider serves the model ${model}. Add one at /api/providers, set LLM_BASE_URL, or use the model ${OFFLINE}.`;
  return new ModelError('no_provider', message, { transient: false });
}

/** The one way to call a model. */
@Injectable()
export class Models {
  private readonly breakers = new CircuitBreakers();

  constructor(
    private readonly router: ModelRouter,
    private readonly budget: Budget,
  ) {}

  /** The name of the model that would be asked first. A `ModelError` if nobody serves any. */
  async nameOf(choice: ModelChoice): Promise<string> {
    const routes = await this.router.routesOf(choice);
    const served = routes.find(({ provider }) => provider);
    if (!served) throw unserved(routes[0].model);
    return served.model;
  }

  /**
   * One call to the model, and to each fallback until one answers; never retried here. It throws
   * `ModelError`, `ApiError` when the budget is spent, or the reason of `signal`.
   */
  async complete(
    choice: ModelChoice,
    request: ChatRequest,
    { signal, meter, onText }: ModelCall,
  ): Promise<Completion> {
    const failures: ModelError[] = [];
    let written = '';
    const listener: TextListener | undefined =
      onText &&
      ((text) => {
        written += text;
        return onText(text);
      });
    for (const route of await this.router.routesOf(choice)) {
      try {
        const completion = await this.call(route, choice, request, signal, listener);
        const isUncounted =
          written !== '' && completion.usage.total_tokens === 0 && route.model !== OFFLINE;
        const usage = isUncounted ? estimateUsage(request, written) : completion.usage;
        return { ...completion, usage: this.record(route, usage, meter) };
      } catch (error) {
        if (written !== '') this.record(route, estimateUsage(request, written), meter);
        if (signal.aborted || written !== '' || !(error instanceof ModelError)) throw error;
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

  private async call(
    { model, provider, price }: Route,
    choice: ModelChoice,
    request: ChatRequest,
    signal: AbortSignal,
    onText: TextListener | undefined,
  ): Promise<Completion> {
    if (!provider) throw unserved(model);
    const isOwn = provider.id !== null;
    await this.budget.requireRoomForCall(isOwn || price ? undefined : model);
    // Each workspace has circuits of its own, also for the provider that all of them share.
    return this.breakers.call(
      `${currentWorkspaceId()} ${provider.revision} ${model}`,
      FAILURES_TO_OPEN[isOwn ? 'own' : 'operators'],
      () => provider.chat.complete({ ...choice, model }, request, signal, onText),
    );
  }
}
