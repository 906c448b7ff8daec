import { Injectable } from '@nestjs/common';
import { estimateTokens } from '#platform/text';
import { contextWindowOf } from './catalog/context-windows.js';
import type { ChatRequest, Completion, ModelChoice, TextListener } from './chat.js';
import { OFFLINE } from './offline/offline-model.js';
import { FailoverService, type MeteredCall, noProviderError } from './routing/failover.service.js';
import { ModelRouter } from './routing/model-router.service.js';
import { estimatePromptTokens, estimateUsage } from './usage/estimate.js';

export interface ModelCall extends MeteredCall {
  /** Asks for a stream. Once any text has been passed on, no fallback is tried. */
  readonly onText?: TextListener;
}

/** The way for Galley's own code to call a model. */
@Injectable()
export class ModelsService {
  constructor(
    private readonly router: ModelRouter,
    private readonly failover: FailoverService,
  ) {}

  /**
   * The name of the model that would be called first. Throws `ModelError` if no provider serves
   * any.
   */
  async resolveModelName(choice: ModelChoice): Promise<string> {
    const routes = await this.router.resolveRoutes(choice);
    const served = routes.find(({ provider }) => provider);
    if (!served) throw noProviderError(routes[0].model);
    return served.model;
  }

  /** The context window, in tokens, of the model that would be called first. */
  async resolveContextWindow(choice: ModelChoice): Promise<number> {
    const routes = await this.router.resolveRoutes(choice);
    const { model, provider } = routes.find((route) => route.provider) ?? routes[0];
    const reported = provider?.chat.reportedWindow?.(model);
    return Math.min(
      choice.context_window ?? reported ?? contextWindowOf(model),
      reported ?? Infinity,
    );
  }

  /** Calls the model, and then its fallbacks. It throws as `FailoverService` does. */
  async complete(choice: ModelChoice, request: ChatRequest, call: ModelCall): Promise<Completion> {
    const { onText } = call;
    let written = '';
    const { result, usage } = await this.failover.callWithFallbacks<Completion>(
      await this.router.resolveRoutes(choice),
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
    if (result.rejection) throw result.rejection;
    return { ...result, usage };
  }
}
