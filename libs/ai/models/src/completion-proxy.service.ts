import { Injectable } from '@nestjs/common';
import { isRecord, valueAt } from '#platform/json';
import { estimateTokens } from '#platform/text';
import { completionToChunks } from './openai/chunks.js';
import { OpenAiProvider } from './openai/openai-provider.js';
import { requireMessage, usageOf } from './openai/read-answer.js';
import type { ChunkListener } from './openai/read-stream.js';
import { FailoverService, type MeteredCall, noProviderError } from './routing/failover.service.js';
import { ModelRouter } from './routing/model-router.service.js';
import { estimateUsage } from './usage/estimate.js';

export type JsonObject = Record<string, unknown>;

/** Estimates the tokens in a JSON value. Data URLs count as 0, since their size says little. */
export function estimateJsonTokens(value: unknown): number {
  if (typeof value === 'string') return value.startsWith('data:') ? 0 : estimateTokens(value);
  const parts: unknown[] = Array.isArray(value)
    ? value
    : isRecord(value)
      ? Object.values(value)
      : [];
  return parts.reduce<number>((sum, part) => sum + estimateJsonTokens(part), 0);
}

/**
 * Passes a client's chat completion request to a provider, and the answer back, with every field.
 */
@Injectable()
export class CompletionProxyService {
  constructor(
    private readonly router: ModelRouter,
    private readonly failover: FailoverService,
  ) {}

  async complete(request: JsonObject & { model: string }, call: MeteredCall): Promise<JsonObject> {
    const { result } = await this.failover.callWithFallbacks<JsonObject>(
      await this.router.resolveRoutes({ model: request.model }),
      call,
      {
        run: async (model, { chat }, signal) => {
          if (!(chat instanceof OpenAiProvider)) throw noProviderError(model);
          const answer = await chat.postJson('chat/completions', request, signal);
          requireMessage(answer);
          return answer as JsonObject;
        },
        usageOf: (answer) =>
          answer?.usage
            ? usageOf(answer)
            : estimateUsage(
                estimateJsonTokens([request.messages, request.tools]),
                estimateJsonTokens(answer?.choices),
              ),
      },
    );
    return result;
  }

  /** It keeps none of the answer, so a stream of any length takes the same memory. */
  async stream(
    request: JsonObject & { model: string },
    call: MeteredCall,
    onChunk: ChunkListener,
  ): Promise<void> {
    const options = isRecord(request.stream_options) ? request.stream_options : {};
    const body = { ...request, stream: true, stream_options: { ...options, include_usage: true } };
    let counted: JsonObject | undefined;
    let written = 0;
    await this.failover.callWithFallbacks(
      await this.router.resolveRoutes({ model: request.model }),
      call,
      {
        run: async (model, { chat }, signal, progress) => {
          if (!(chat instanceof OpenAiProvider)) throw noProviderError(model);
          const pass: ChunkListener = (chunk) => {
            if (chunk.usage) counted = chunk;
            written += estimateJsonTokens(valueAt(chunk, ['choices', '0', 'delta']));
            progress();
            return onChunk(chunk);
          };
          const whole = await chat.stream(body, signal, pass);
          for (const chunk of whole ? completionToChunks(whole) : []) await pass(chunk);
        },
        usageOf: () =>
          counted
            ? usageOf(counted)
            : estimateUsage(estimateJsonTokens([request.messages, request.tools]), written),
      },
    );
  }
}
