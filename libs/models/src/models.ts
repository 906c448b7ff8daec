import { Injectable } from '@nestjs/common';
import { Agent } from 'undici';
import { Config } from '#config';
import type { ChatProvider, ChatRequest, Completion, ModelChoice } from './chat.js';
import { ModelError } from './model-error.js';
import { OFFLINE, OfflineModel } from './offline/offline-model.js';
import { OpenAiProvider } from './openai/openai-provider.js';
import type { UsageMeter } from './usage/usage-meter.js';

/** The one way to call a model. */
@Injectable()
export class Models {
  private readonly offline = new OfflineModel();
  private readonly defaultProvider?: ChatProvider;
  private readonly defaultModel: string;

  constructor({ models }: Config) {
    this.defaultModel = models.defaultModel ?? OFFLINE;
    this.defaultProvider = models.provider && new OpenAiProvider(models.provider, new Agent());
  }

  /** One call, never retried here. It throws `ModelError`, or the reason of `signal`. */
  async complete(
    choice: ModelChoice,
    request: ChatRequest,
    { signal, meter }: { signal: AbortSignal; meter: UsageMeter },
  ): Promise<Completion> {
    const model = choice.model ?? this.defaultModel;
    const completion = await this.providerOf(model).complete({ ...choice, model }, request, signal);
    meter.add(completion.model, completion.usage);
    return completion;
  }

  private providerOf(model: string): ChatProvider {
    const provider = model === OFFLINE ? this.offline : this.defaultProvider;
    if (provider) return provider;
    throw new ModelError(
      'no_provider',
      `No provider serves the model ${model}. Set LLM_BASE_URL, or use the model ${OFFLINE}.`,
      { transient: false },
    );
  }
}
