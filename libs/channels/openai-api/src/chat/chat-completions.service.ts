import { Injectable } from '@nestjs/common';
import { CompletionAccumulator, type JsonObject, toRecords } from '#ai/models';
import { EventStreamResponse } from '#platform/http';
import { isRecord } from '#platform/json';
import { LiveCallService, type Send } from '../admission/live-call.service.js';
import type { AdmittedCall } from '../admission/tier-admission.service.js';
import type { GatewayRequestContext } from '../gateway-context.js';
import { newId, toUnixSeconds } from '../wire/fields.js';
import { CompletionDispatcher, resolveModel } from './completion-dispatcher.service.js';
import { type CompletionRequest, parseCompletionRequest } from './completion-request.js';
import { StoredCompletionsService } from './stored-completions.service.js';
import { StreamChunkNormalizer } from './stream-chunk-normalizer.js';
import { ToolCallDataRepository } from './tool-call-data.repository.js';

/** Galley's own id, because a provider's need not be unique. */
function headOf({ gateway }: AdmittedCall): { id: string; created: number; service_tier: string } {
  return {
    id: newId('chatcmpl-'),
    created: toUnixSeconds(new Date()),
    service_tier: gateway.tier.id,
  };
}

/** Adds what OpenAI always sends, and other providers leave out. */
function completed({ message, ...choice }: JsonObject): JsonObject {
  return {
    index: 0,
    logprobs: null,
    ...choice,
    message: { role: 'assistant', content: null, refusal: null, ...(isRecord(message) && message) },
  };
}

@Injectable()
export class ChatCompletionsService {
  constructor(
    private readonly dispatcher: CompletionDispatcher,
    private readonly stored: StoredCompletionsService,
    private readonly toolCallData: ToolCallDataRepository,
    private readonly live: LiveCallService,
  ) {}

  async create(
    gateway: GatewayRequestContext,
    given: JsonObject,
  ): Promise<JsonObject | EventStreamResponse> {
    const request = parseCompletionRequest(given);
    return request.stream
      ? this.live.stream(gateway, (call, send) => this.stream(request, call, send))
      : this.live.run(gateway, (call) => this.complete(request, call));
  }

  async complete(request: CompletionRequest, call: AdmittedCall): Promise<JsonObject> {
    const answer = await this.dispatcher.complete(await this.withProviderData(request, call), call);
    const model = resolveModel(call.gateway, request.model);
    const completion = {
      model,
      ...answer,
      ...headOf(call),
      object: 'chat.completion',
      choices: toRecords(answer.choices).map(completed),
    };
    for (const { message } of completion.choices) {
      if (isRecord(message))
        await this.toolCallData.save(call.gateway, request.body.messages, message);
    }
    if (request.metadata) await this.stored.add(call.gateway, completion, request);
    return completion;
  }

  private async withProviderData(
    request: CompletionRequest,
    { gateway }: AdmittedCall,
  ): Promise<CompletionRequest> {
    const messages = await this.toolCallData.restore(gateway, request.body.messages);
    return { ...request, body: { ...request.body, messages } };
  }

  private async stream(request: CompletionRequest, call: AdmittedCall, send: Send): Promise<void> {
    const head = { ...headOf(call), object: 'chat.completion.chunk' };
    const model = resolveModel(call.gateway, request.model);
    const kept = request.metadata && new CompletionAccumulator();
    const tidy = new Map<unknown, StreamChunkNormalizer>();
    const pass = async (
      given: JsonObject,
      choices: JsonObject[],
      usage: unknown = null,
    ): Promise<void> => {
      const chunk = { model, ...given, ...head, choices };
      kept?.addChunk({ ...chunk, usage });
      if (request.wantsUsage) await send({ data: { ...chunk, usage } });
      else if (choices.length > 0) await send({ data: chunk });
    };
    await this.dispatcher.stream(
      await this.withProviderData(request, call),
      call,
      ({ usage, ...given }) => {
        const choices = toRecords(given.choices).map((choice) => {
          const { index = 0 } = choice;
          const own = tidy.get(index) ?? new StreamChunkNormalizer(index);
          tidy.set(index, own);
          return own.normalize(choice);
        });
        return pass(given, choices, usage);
      },
    );
    for (const { toolMessage } of tidy.values()) {
      await this.toolCallData.save(call.gateway, request.body.messages, toolMessage);
    }
    const owed = [...tidy.values()].flatMap((choice) => choice.flushRemainingChunks());
    if (owed.length > 0) await pass({}, owed);
    if (kept) await this.stored.add(call.gateway, { ...kept.completion, id: head.id }, request);
  }
}
