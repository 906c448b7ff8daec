import { Injectable } from '@nestjs/common';
import { isRecord, valueAt } from '#platform/json';
import { estimateTokens } from '#platform/text';
import { chunksOf } from './openai/chunks.js';
import { OpenAiProvider } from './openai/openai-provider.js';
import { messageIn, usageOf } from './openai/read-answer.js';
import type { ChunkListener } from './openai/read-stream.js';
import { Failover, type PaidCall, unserved } from './routing/failover.js';
import { ModelRouter } from './routing/model-router.js';
import { estimateUsage } from './usage/estimate.js';

export type WireObject = Record<string, unknown>;

/** Only what is text counts: an image's bytes say little about its tokens. */
export function tokensIn(value: unknown): number {
  if (typeof value === 'string') return value.startsWith('data:') ? 0 : estimateTokens(value);
  const parts: unknown[] = Array.isArray(value)
    ? value
    : isRecord(value)
      ? Object.values(value)
      : [];
  return parts.reduce<number>((sum, part) => sum + tokensIn(part), 0);
}

/** Passes a client's own chat completion request on, and its answer back, with every field. */
@Injectable()
export class Relay {
  constructor(
    private readonly router: ModelRouter,
    private readonly failover: Failover,
  ) {}

  async whole(request: WireObject & { model: string }, call: PaidCall): Promise<WireObject> {
    const { result } = await this.failover.first<WireObject>(
      await this.router.routesOf({ model: request.model }),
      call,
      {
        run: async (model, { chat }, signal) => {
          if (!(chat instanceof OpenAiProvider)) throw unserved(model);
          const answer = await chat.call('chat/completions', request, signal);
          messageIn(answer);
          return answer as WireObject;
        },
        usageOf: (answer) =>
          answer?.usage
            ? usageOf(answer)
            : estimateUsage(tokensIn([request.messages, request.tools]), tokensIn(answer?.choices)),
      },
    );
    return result;
  }

  /** It keeps none of the answer, so a stream of any length takes the same memory. */
  async stream(
    request: WireObject & { model: string },
    call: PaidCall,
    onChunk: ChunkListener,
  ): Promise<void> {
    const options = isRecord(request.stream_options) ? request.stream_options : {};
    const body = { ...request, stream: true, stream_options: { ...options, include_usage: true } };
    let counted: WireObject | undefined;
    let written = 0;
    await this.failover.first(await this.router.routesOf({ model: request.model }), call, {
      run: async (model, { chat }, signal, progress) => {
        if (!(chat instanceof OpenAiProvider)) throw unserved(model);
        const pass: ChunkListener = (chunk) => {
          if (chunk.usage) counted = chunk;
          written += tokensIn(valueAt(chunk, ['choices', '0', 'delta']));
          progress();
          return onChunk(chunk);
        };
        const whole = await chat.stream(body, signal, pass);
        for (const chunk of whole ? chunksOf(whole) : []) await pass(chunk);
      },
      usageOf: () =>
        counted
          ? usageOf(counted)
          : estimateUsage(tokensIn([request.messages, request.tools]), written),
    });
  }
}
