import { isRecord, textAt } from '#platform/json';
import { ModelError } from '../model-error.js';
import { MAX_ANSWER_BYTES, tooLarge } from './read-answer.js';

type Fields = Record<string, unknown>;

export function recordsIn(value: unknown): Fields[] {
  return Array.isArray(value) ? value.filter(isRecord) : [];
}

/** A whole chat completion as the chunks of a stream. */
export function chunksOf({ choices, usage, ...head }: Fields): Fields[] {
  const pieces = recordsIn(choices).map(({ message, ...choice }) => {
    const { tool_calls, ...delta } = isRecord(message) ? message : {};
    const calls = recordsIn(tool_calls).map((call, index) => ({ index, ...call }));
    return { ...choice, delta: calls.length > 0 ? { ...delta, tool_calls: calls } : delta };
  });
  return [{ ...head, choices: pieces }, ...(usage ? [{ ...head, choices: [], usage }] : [])];
}

export interface GrowingCall {
  id: string;
  function: { name: string; arguments: string };
}

/** Tool calls may interleave, told apart by their index. Some providers give all the same index. */
export class GrowingCalls {
  readonly all: GrowingCall[] = [];
  private size = 0;
  private readonly byIndex = new Map<unknown, GrowingCall>();

  /** Answers with the call that the piece belongs to. */
  add({ index, id, function: part, ...rest }: Fields): GrowingCall {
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

interface GrowingChoice {
  readonly texts: Map<string, string>;
  readonly calls: GrowingCalls;
  readonly logprobs: Fields[];
  finishReason: unknown;
}

/** Puts a stream's chunks together as the chat completion that an unstreamed call would have given. */
export class StreamedAnswer {
  private head: Fields = {};
  private usage: unknown;
  private size = 0;
  private readonly choices = new Map<unknown, GrowingChoice>();

  add({ choices, usage, ...head }: Fields): void {
    this.head = head;
    // Usage may come in a last chunk that has no choices.
    this.usage = usage ?? this.usage;
    for (const { index = 0, delta, logprobs, finish_reason } of recordsIn(choices)) {
      const choice: GrowingChoice = this.choices.get(index) ?? {
        texts: new Map(),
        calls: new GrowingCalls(),
        logprobs: [],
        finishReason: null,
      };
      this.choices.set(index, choice);
      choice.finishReason = finish_reason ?? choice.finishReason;
      if (isRecord(logprobs)) choice.logprobs.push(...recordsIn(logprobs.content));
      const { tool_calls, ...texts } = isRecord(delta) ? delta : {};
      for (const [name, text] of Object.entries(texts)) {
        if (typeof text !== 'string' || name === 'role') continue;
        choice.texts.set(name, (choice.texts.get(name) ?? '') + text);
        this.size += text.length;
      }
      for (const piece of recordsIn(tool_calls)) choice.calls.add(piece);
    }
    if (this.size > MAX_ANSWER_BYTES) throw tooLarge();
  }

  get whole(): Fields {
    const choices = [...this.choices].map(([index, { texts, calls, logprobs, finishReason }]) => ({
      index,
      message: {
        role: 'assistant',
        content: null,
        refusal: null,
        ...Object.fromEntries(texts),
        tool_calls: calls.all.length > 0 ? calls.all : undefined,
      },
      logprobs: logprobs.length > 0 ? { content: logprobs, refusal: null } : null,
      finish_reason: finishReason,
    }));
    return { ...this.head, object: 'chat.completion', choices, usage: this.usage };
  }
}
