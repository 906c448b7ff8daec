import { Injectable } from '@nestjs/common';
import { isRecord, valueAt } from '#platform/json';
import type { ChunkListener, JsonObject } from './completions/chunks.js';
import { usageOf } from './completions/read-answer.js';
import { RemoteProvider } from './remote-provider.js';
import { FailoverService, type MeteredCall, noProviderError } from './routing/failover.service.js';
import { ModelRouter } from './routing/model-router.service.js';
import { estimateJsonTokens, estimateUsage } from './usage/estimate.js';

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
        run: (model, { chat }, signal) => {
          if (!(chat instanceof RemoteProvider)) throw noProviderError(model);
          return chat.completeRaw(request, signal);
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
          if (!(chat instanceof RemoteProvider)) throw noProviderError(model);
          const pass: ChunkListener = (chunk) => {
            if (chunk.usage) counted = chunk;
            written += estimateJsonTokens(valueAt(chunk, ['choices', '0', 'delta']));
            progress();
            return onChunk(chunk);
          };
          await chat.streamRaw(body, signal, pass);
        },
        usageOf: () =>
          counted
            ? usageOf(counted)
            : estimateUsage(estimateJsonTokens([request.messages, request.tools]), written),
      },
    );
  }
}
