import { Injectable } from '@nestjs/common';
import { tokensIn, type WireObject } from '#ai/models';
import { ApiError } from '#platform/http';
import type { AdmittedCall } from '../admission/admission.js';
import { Answerers } from '../chat/answerers.js';
import { secondsOf } from '../wire/fields.js';
import { FileSearch } from './file-search.js';
import { messagesFrom } from './input-items.js';
import type { OutputBuilder } from './output-builder.js';
import type { ResponseRequest } from './response-request.js';
import { type Item, type ResponseObject, responseUsageOf } from './response.js';

const SHARE_OF_WINDOW = 0.75;
const CUT_SHORT = new Map([
  ['length', 'max_output_tokens'],
  ['content_filter', 'content_filter'],
]);

/** Drops the oldest turns. The system messages and the newest question always stay. */
function trimmed(messages: readonly WireObject[], tokens: number): WireObject[] {
  let room = tokens;
  const tooOld = messages.findLastIndex((message) => (room -= tokensIn(message)) < 0);
  const questions = messages.flatMap(({ role }, index) => (role === 'user' ? [index] : []));
  const start =
    tooOld < 0 ? 0 : (questions.find((index) => index > tooOld) ?? questions.at(-1) ?? 0);
  return messages.filter(({ role }, index) => index >= start || role === 'system');
}

/** A response that got no further than `output`. */
export function brokenOff(
  opening: ResponseObject,
  output: readonly Item[],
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
export class Responder {
  constructor(
    private readonly answerers: Answerers,
    private readonly fileSearch: FileSearch,
  ) {}

  /** `earlier` are the items of the responses that it follows. */
  async respond(
    {
      request,
      opening,
      earlier,
    }: { request: ResponseRequest; opening: ResponseObject; earlier: readonly Item[] },
    call: AdmittedCall,
    output: OutputBuilder,
    isLive = false,
  ): Promise<ResponseObject> {
    const { model, instructions, input, settings, search, trims } = request;
    const all = [
      ...(instructions ? [{ role: 'system', content: instructions }] : []),
      ...messagesFrom([...earlier, ...input]),
    ];
    const messages = trims
      ? trimmed(all, (await this.answerers.windowOf(model)) * SHARE_OF_WINDOW)
      : all;
    const tools = search ? [this.fileSearch.toolFor(search, output)] : [];
    await this.answerers.stream(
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
      completed_at: reason ? null : secondsOf(new Date()),
    };
  }
}
