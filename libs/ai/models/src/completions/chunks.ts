import { isRecord, textAt } from '#platform/json';
import { ModelError } from '../model-error.js';
import { MessageAccumulator } from './message-accumulator.js';
import { MAX_ANSWER_BYTES, tooLarge } from './read-answer.js';

export type JsonObject = Record<string, unknown>;

/** Receives each chunk of a stream. The provider's stream waits until it resolves. */
export type ChunkListener = (chunk: JsonObject) => Promise<void>;

export function toRecords(value: unknown): JsonObject[] {
  return Array.isArray(value) ? value.filter(isRecord) : [];
}

/** A whole chat completion as the chunks of a stream. */
export function completionToChunks({ choices, usage, ...head }: JsonObject): JsonObject[] {
  const pieces = toRecords(choices).map(({ message, ...choice }) => {
    const { tool_calls, ...delta } = isRecord(message) ? message : {};
    const calls = toRecords(tool_calls).map((call, index) => ({ index, ...call }));
    return { ...choice, delta: calls.length > 0 ? { ...delta, tool_calls: calls } : delta };
  });
  return [{ ...head, choices: pieces }, ...(usage ? [{ ...head, choices: [], usage }] : [])];
}

export interface StreamedToolCall {
  id: string;
  function: { name: string; arguments: string };
}

/**
 * Joins the pieces of streamed tool calls, which may interleave. Some providers give all one index.
 */
export class ToolCallAccumulator {
  readonly all: StreamedToolCall[] = [];
  private size = 0;
  private readonly byIndex = new Map<unknown, StreamedToolCall>();

  /** Returns the call that the piece belongs to. */
  addDelta({ index, id, function: part, ...rest }: JsonObject): StreamedToolCall {
    const givenId = typeof id === 'string' ? id : '';
    let call = this.byIndex.get(index);
    if (!call || (givenId && call.id && givenId !== call.id)) {
      if (this.all.length >= 1000)
        throw new ModelError('tool_limit', 'The model made over 1,000 tool calls.', {
          transient: false,
        });
      call = { id: givenId, function: { name: '', arguments: '' } };
      this.all.push(call);
      this.byIndex.set(index, call);
    }
    Object.assign(call, rest, { id: call.id || givenId });
    const name = textAt(part, 'name');
    if (name !== call.function.name) call.function.name += name;
    const more = textAt(part, 'arguments');
    if ((this.size += more.length) > MAX_ANSWER_BYTES) throw tooLarge();
    call.function.arguments += more;
    return call;
  }
}

interface StreamedChoice {
  readonly message: MessageAccumulator;
  readonly calls: ToolCallAccumulator;
  readonly logprobs: JsonObject[];
  ending: JsonObject;
}

/** Puts a stream's chunks together as the chat completion that an unstreamed call would have given. */
export class CompletionAccumulator {
  private head: JsonObject = {};
  private usage: unknown;
  private size = 0;
  private readonly choices = new Map<unknown, StreamedChoice>();

  addChunk({ choices, usage, ...head }: JsonObject): void {
    this.head = head;
    // Usage may come in a last chunk that has no choices.
    this.usage = usage ?? this.usage;
    for (const given of toRecords(choices)) {
      const { index = 0, delta, logprobs, finish_reason, native_finish_reason } = given;
      const choice: StreamedChoice = this.choices.get(index) ?? {
        message: new MessageAccumulator(),
        calls: new ToolCallAccumulator(),
        logprobs: [],
        ending: { finish_reason: null },
      };
      this.choices.set(index, choice);
      if (finish_reason) choice.ending = { finish_reason, native_finish_reason };
      if (isRecord(logprobs)) choice.logprobs.push(...toRecords(logprobs.content));
      const { tool_calls, ...fields } = isRecord(delta) ? delta : {};
      this.size += choice.message.addDelta(fields);
      for (const piece of toRecords(tool_calls)) choice.calls.addDelta(piece);
    }
    if (this.size > MAX_ANSWER_BYTES) throw tooLarge();
  }

  get completion(): JsonObject {
    const choices = [...this.choices].map(([index, { message, calls, logprobs, ending }]) => ({
      index,
      message: {
        role: 'assistant',
        content: null,
        refusal: null,
        ...message.fields,
        tool_calls: calls.all.length > 0 ? calls.all : undefined,
      },
      logprobs: logprobs.length > 0 ? { content: logprobs, refusal: null } : null,
      ...ending,
    }));
    return { ...this.head, object: 'chat.completion', choices, usage: this.usage };
  }
}
