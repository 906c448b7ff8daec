import { Injectable } from '@nestjs/common';
import { estimateTokens } from '#platform/text';
import type { ChatRequest, Completion, ModelChoice, TextListener } from './chat.js';
import { OFFLINE } from './offline/offline-model.js';
import { Failover, type PaidCall, unserved } from './routing/failover.js';
import { ModelRouter } from './routing/model-router.js';
import { estimatePromptTokens, estimateUsage } from './usage/estimate.js';

export interface ModelCall extends PaidCall {
  /** Asks for a stream. Once it has heard anything, no fallback is tried. */
  readonly onText?: TextListener;
}

/** The way for Galley's own code to call a model. */
@Injectable()
export class Models {
  constructor(
    private readonly router: ModelRouter,
    private readonly failover: Failover,
  ) {}

  /** The name of the model that would be asked first. A `ModelError` if nobody serves any. */
  async nameOf(choice: ModelChoice): Promise<string> {
    const routes = await this.router.routesOf(choice);
    const served = routes.find(({ provider }) => provider);
    if (!served) throw unserved(routes[0].model);
    return served.model;
  }

  /** Asks the model, and then its fallbacks. It throws as `Failover` does. */
  async complete(choice: ModelChoice, request: ChatRequest, call: ModelCall): Promise<Completion> {
    const { onText } = call;
    let written = '';
    const { result, usage } = await this.failover.first<Completion>(
      await this.router.routesOf(choice),
      call,
      {
        run: (model, { chat }, signal, progress) =>
          chat.complete(
            { ...choice, model },
            request,
            signal,
            onText &&
              ((text) => {
                written += text;
                progress();
                return onText(text);
              }),
          ),
        usageOf: (completion, model) =>
          completion && (completion.usage.total_tokens > 0 || model === OFFLINE)
            ? completion.usage
            : estimateUsage(
                estimatePromptTokens(request),
                estimateTokens(completion?.text ?? written),
              ),
      },
    );
    return { ...result, usage };
  }
}
