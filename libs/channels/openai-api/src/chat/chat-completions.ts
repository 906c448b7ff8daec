import { Injectable } from '@nestjs/common';
import { recordsIn, StreamedAnswer, type WireObject } from '#ai/models';
import { EventStreamResponse } from '#platform/http';
import { isRecord } from '#platform/json';
import type { AdmittedCall } from '../admission/admission.js';
import { LiveCalls, type Send } from '../admission/live-calls.js';
import type { OpenDoor } from '../door.js';
import { newId, secondsOf } from '../wire/fields.js';
import { Answerers, modelBehind } from './answerers.js';
import { type ChatRequest, chatRequestOf } from './chat-request.js';
import { StoredCompletions } from './stored-completions.js';
import { TidyChoice } from './tidy-choice.js';

/** Galley's own id, because a provider's need not be unique. */
function headOf({ door }: AdmittedCall): { id: string; created: number; service_tier: string } {
  return { id: newId('chatcmpl-'), created: secondsOf(new Date()), service_tier: door.tier.id };
}

/** Adds what OpenAI always sends, and other providers leave out. */
function completed({ message, ...choice }: WireObject): WireObject {
  return {
    index: 0,
    logprobs: null,
    ...choice,
    message: { role: 'assistant', content: null, refusal: null, ...(isRecord(message) && message) },
  };
}

@Injectable()
export class ChatCompletions {
  constructor(
    private readonly answerers: Answerers,
    private readonly stored: StoredCompletions,
    private readonly live: LiveCalls,
  ) {}

  async create(door: OpenDoor, given: WireObject): Promise<WireObject | EventStreamResponse> {
    const request = chatRequestOf(given);
    return request.stream
      ? this.live.stream(door, (call, send) => this.stream(request, call, send))
      : this.live.run(door, (call) => this.whole(request, call));
  }

  async whole(request: ChatRequest, call: AdmittedCall): Promise<WireObject> {
    const answer = await this.answerers.whole(request, call);
    const model = modelBehind(call.door, request.model);
    const completion = {
      model,
      ...answer,
      ...headOf(call),
      object: 'chat.completion',
      choices: recordsIn(answer.choices).map(completed),
    };
    if (request.metadata) await this.stored.add(call.door, completion, request);
    return completion;
  }

  private async stream(request: ChatRequest, call: AdmittedCall, send: Send): Promise<void> {
    const head = { ...headOf(call), object: 'chat.completion.chunk' };
    const model = modelBehind(call.door, request.model);
    const kept = request.metadata && new StreamedAnswer();
    const tidy = new Map<unknown, TidyChoice>();
    const pass = async (
      given: WireObject,
      choices: WireObject[],
      usage: unknown = null,
    ): Promise<void> => {
      const chunk = { model, ...given, ...head, choices };
      kept?.add({ ...chunk, usage });
      if (request.wantsUsage) await send({ data: { ...chunk, usage } });
      else if (choices.length > 0) await send({ data: chunk });
    };
    await this.answerers.stream(request, call, ({ usage, ...given }) => {
      const choices = recordsIn(given.choices).map((choice) => {
        const { index = 0 } = choice;
        const own = tidy.get(index) ?? new TidyChoice(index);
        tidy.set(index, own);
        return own.next(choice);
      });
      return pass(given, choices, usage);
    });
    const owed = [...tidy.values()].flatMap((choice) => choice.end());
    if (owed.length > 0) await pass({}, owed);
    if (kept) await this.stored.add(call.door, { ...kept.whole, id: head.id }, request);
  }
}
