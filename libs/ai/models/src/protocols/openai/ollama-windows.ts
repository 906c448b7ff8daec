import { LRUCache } from 'lru-cache';
import { textAt, valueAt } from '#platform/json';
import { toRecords } from '../../completions/chunks.js';
import { usageOf } from '../../completions/read-answer.js';
import type { RequestBody } from '../../completions/request-body.js';
import { ModelError } from '../../model-error.js';
import { estimateJsonTokens } from '../../usage/estimate.js';
import type { ProviderHttp } from '../provider-http.js';

/**
 * The context windows of an Ollama server. Ollama cuts a prompt that is too long and reports no
 * error. Its window depends on the machine, and is known only once the model is loaded.
 */
export class OllamaWindows {
  private readonly windows = new LRUCache<string, number>({
    max: 100,
    ttl: 60_000,
    allowStale: true,
    noDeleteOnStaleGet: true,
  });

  constructor(private readonly http: ProviderHttp) {}

  find(model: string): number | undefined {
    return this.windows.get(model);
  }

  /** Throws if `answer` is from Ollama, and the request is too long for it to have read. */
  async requireWholePrompt(
    { model, messages, tools }: RequestBody,
    answer: unknown,
    signal: AbortSignal,
  ): Promise<void> {
    if (textAt(answer, 'system_fingerprint') !== 'fp_ollama') return;
    const window = this.windows.has(model)
      ? this.find(model)
      : await this.fetchWindow(model, signal);
    if (window === undefined) return;
    // A message that Ollama cut fills the window. Whole messages that it dropped leave no sign.
    const isFull = usageOf(answer).prompt_tokens >= window;
    if (!isFull && estimateJsonTokens([messages, tools]) <= window) return;
    const message = `Ollama runs ${model} with a context window of ${window} tokens, so it left part of the input out. Raise OLLAMA_CONTEXT_LENGTH, or shorten the input.`;
    throw new ModelError('context_overflow', message, { status: 400, transient: false });
  }

  private async fetchWindow(model: string, signal: AbortSignal): Promise<number | undefined> {
    const url = this.http.urlOf('../api/ps');
    const running = await this.http.json({ url, signal }).catch((error: unknown) => {
      // A proxy in front of Ollama may pass on only /v1.
      if (error instanceof ModelError) return undefined;
      throw error;
    });
    const window = toRecords(valueAt(running, ['models'])).find(
      ({ name }) => name === model || name === `${model}:latest`,
    )?.context_length;
    if (typeof window !== 'number' || window <= 0) return undefined;
    this.windows.set(model, window);
    return window;
  }
}
