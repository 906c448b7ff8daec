import { Injectable } from '@nestjs/common';
import { Agent } from 'undici';
import { Config } from '#platform/config';
import { ModelCatalogService } from './catalog/model-catalog.across-workspaces.js';
import { withCost } from './catalog/model-price.js';
import type { ChatProvider, ChatRequest, Completion } from './chat.js';
import { ModelError } from './model-error.js';
import { RemoteProvider } from './remote-provider.js';

const TIMEOUT_SECONDS = 120;

/**
 * The operator's default model, for the installation's own work. No workspace is charged for it.
 */
@Injectable()
export class PlatformModelService {
  /** Undefined when the operator has set none. */
  readonly name?: string;
  private readonly provider?: ChatProvider;

  constructor(
    private readonly catalog: ModelCatalogService,
    { models }: Config,
  ) {
    if (!models.provider) return;
    this.name = models.defaultModel;
    const endpoint = { ...models.provider, timeoutSeconds: TIMEOUT_SECONDS };
    this.provider = new RemoteProvider(endpoint, new Agent(), () => 'platform');
  }

  /** Throws `ModelError`, or the reason of `signal`. */
  async complete(request: ChatRequest, signal: AbortSignal): Promise<Completion> {
    const { name: model, provider } = this;
    if (!model || !provider) {
      const message = 'There is no model. Set LLM_BASE_URL and LLM_MODEL.';
      throw new ModelError('no_provider', message, { transient: false });
    }
    const completion = await provider.complete({ model }, request, signal);
    if (completion.rejection) throw completion.rejection;
    return {
      ...completion,
      usage: withCost(completion.usage, await this.catalog.findPrice(model)),
    };
  }
}
