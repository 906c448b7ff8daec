import { createParser } from 'eventsource-parser';
import { isRecord, valueAt } from '#json';
import type { Completion, TextListener } from '../chat.js';
import { ModelError } from '../model-error.js';
import { completionFrom, MAX_ANSWER_BYTES, parsed, textAt, tooLarge } from './read-answer.js';

/** Each piece of text comes in an envelope many times its size. */
const MAX_STREAM_BYTES = 16 * MAX_ANSWER_BYTES;

/** The data of each server-sent event. It reads on only as fast as its reader does. */
export async function* eventsIn(body: AsyncIterable<Buffer>): AsyncGenerator<string> {
  const events: string[] = [];
  const parser = createParser({ onEvent: ({ data }) => events.push(data) });
  // It holds back the start of a character until the rest has come.
  const decoder = new TextDecoder();
  let size = 0;
  for await (const bytes of body) {
    if ((size += bytes.length) > MAX_STREAM_BYTES) throw tooLarge();
    parser.feed(decoder.decode(bytes, { stream: true }));
    yield* events.splice(0);
  }
  parser.feed('\n\n');
  yield* events;
}

interface GrowingCall {
  id: string;
  function: { name: string; arguments: string };
}

/** Puts a streamed answer together as the one that an unstreamed call would have given. */
export class StreamedAnswer {
  private content = '';
  private size = 0;
  private usage: unknown;
  private finishReason = '';
  private readonly calls: GrowingCall[] = [];
  private readonly callsByIndex = new Map<unknown, GrowingCall>();

  get isFinished(): boolean {
    return this.finishReason !== '';
  }

  /** Answers with the text that the chunk adds. */
  add(chunk: unknown): string {
    // Usage may come in a last chunk that has no choices.
    this.usage = valueAt(chunk, ['usage']) ?? this.usage;
    this.finishReason ||= textAt(chunk, 'choices', '0', 'finish_reason');
    const delta = valueAt(chunk, ['choices', '0', 'delta']);
    const pieces = valueAt(delta, ['tool_calls']);
    for (const piece of Array.isArray(pieces) ? pieces.filter(isRecord) : []) this.addToCall(piece);
    const text = this.counted(textAt(delta, 'content'));
    this.content += text;
    return text;
  }

  get whole(): object {
    const message = { content: this.content, tool_calls: this.calls };
    return { choices: [{ message, finish_reason: this.finishReason }], usage: this.usage };
  }

  /** Calls may interleave, told apart by their index. Some providers give all the same index. */
  private addToCall({ index, id, function: part, ...rest }: Record<string, unknown>): void {
    const givenId = typeof id === 'string' ? id : '';
    let call = this.callsByIndex.get(index);
    if (!call || (givenId && call.id && givenId !== call.id)) {
      call = { id: givenId, function: { name: '', arguments: '' } };
      this.calls.push(call);
      this.callsByIndex.set(index, call);
    }
    Object.assign(call, rest, { id: call.id || givenId });
    const name = this.counted(textAt(part, 'name'));
    if (name !== call.function.name) call.function.name += name;
    call.function.arguments += this.counted(textAt(part, 'arguments'));
  }

  private counted(text: string): string {
    if ((this.size += text.length) > MAX_ANSWER_BYTES) throw tooLarge();
    return text;
  }
}

function brokeOff(): ModelError {
  return new ModelError('provider_error', "The provider's answer broke off.", { transient: true });
}

export async function streamedCompletionOf(
  model: string,
  body: AsyncIterable<Buffer>,
  onText: TextListener,
): Promise<Completion> {
  const answer = new StreamedAnswer();
  let sawEnd = false;
  let held = '';
  for await (const data of eventsIn(body)) {
    sawEnd ||= data.trim() === '[DONE]';
    const chunk = parsed(data);
    if (valueAt(chunk, ['error'])) throw brokeOff();
    // Half of a surrogate pair waits for its other half.
    const text = held + answer.add(chunk);
    held = /[\ud800-\udbff]$/.test(text) ? text.slice(-1) : '';
    if (text.length > held.length) await onText(text.slice(0, text.length - held.length));
  }
  if (!sawEnd && !answer.isFinished) throw brokeOff();
  if (held) await onText(held);
  return completionFrom(model, answer.whole);
}
