import { Injectable } from '@nestjs/common';
import { estimateJsonTokens, type JsonObject } from '#ai/models';
import { ApiError } from '#platform/http';
import type { AdmittedCall } from '../admission/tier-admission.service.js';
import { CompletionDispatcher } from '../chat/completion-dispatcher.service.js';
import { toUnixSeconds } from '../wire/fields.js';
import { FileSearchToolFactory } from './file-search-tool-factory.service.js';
import { toChatMessages } from './input-items.js';
import type { ResponseOutputBuilder } from './response-output-builder.js';
import type { ResponseRequest } from './response-request.js';
import { type ResponseItem, type ResponseObject, responseUsageOf } from './response.js';

const SHARE_OF_WINDOW = 0.75;
const CUT_SHORT = new Map([
  ['length', 'max_output_tokens'],
  ['content_filter', 'content_filter'],
]);

/** Drops the oldest turns. The system messages and the newest question always stay. */
function trimmed(messages: readonly JsonObject[], tokens: number): JsonObject[] {
  let room = tokens;
  const tooOld = messages.findLastIndex((message) => (room -= estimateJsonTokens(message)) < 0);
  const questions = messages.flatMap(({ role }, index) => (role === 'user' ? [index] : []));
  const start =
    tooOld < 0 ? 0 : (questions.find((index) => index > tooOld) ?? questions.at(-1) ?? 0);
  return messages.filter(({ role }, index) => index >= start || role === 'system');
}

/** A response that was cancelled or failed, with the output that it had so far. */
export function toInterruptedResponse(
  opening: ResponseObject,
  output: readonly ResponseItem[],
  cause: unknown,
): ResponseObject {
  const partial = output.map((item) =>
    item.status === 'completed' ? item : { ...item, status: 'incomplete' },
  );
  if (!(cause instanceof ApiError)) return { ...opening, output: partial, status: 'cancelled' };
  const { code, message } = cause;
  if (code === 'cancelled') return { ...opening, output: partial, status: code };
  return { ...opening, output: partial, status: 'failed', error: { code, message } };
}

/** Makes a response out of a chat completion. */
@Injectable()
export class ResponseGenerator {
  constructor(
    private readonly dispatcher: CompletionDispatcher,
    private readonly fileSearch: FileSearchToolFactory,
  ) {}

  /** `earlier` are the items of the responses that it follows. */
  async generate(
    {
      request,
      opening,
      earlier,
    }: { request: ResponseRequest; opening: ResponseObject; earlier: readonly ResponseItem[] },
    call: AdmittedCall,
    output: ResponseOutputBuilder,
    isLive = false,
  ): Promise<ResponseObject> {
    const { model, instructions, input, settings, search, trims } = request;
    output.responseId = opening.id;
    const all = [
      ...(instructions ? [{ role: 'system', content: instructions }] : []),
      ...toChatMessages([...earlier, ...input]),
    ];
    const messages = trims
      ? trimmed(all, (await this.dispatcher.getContextWindow(model)) * SHARE_OF_WINDOW)
      : all;
    const tools = search ? [this.fileSearch.create(search, output)] : [];
    await this.dispatcher.stream(
      { model, body: { ...settings, messages } },
      call,
      output.add,
      tools,
      isLive,
    );
    const reason = CUT_SHORT.get(output.finishReason);
    const status = reason ? 'incomplete' : 'completed';
    await output.finish(status);
    return {
      ...opening,
      status,
      output: output.items,
      usage: responseUsageOf(output.usage ?? call.meter.total),
      incomplete_details: reason ? { reason } : null,
      completed_at: reason ? null : toUnixSeconds(new Date()),
    };
  }
}
