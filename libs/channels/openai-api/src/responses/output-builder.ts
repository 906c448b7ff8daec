import { type GrowingCall, GrowingCalls, recordsIn, type WireObject } from '#ai/models';
import { ApiError } from '#platform/http';
import { textAt, valueAt } from '#platform/json';
import { newId } from '../wire/fields.js';
import {
  closingOf,
  growthOf,
  openingOf,
  type ResponseEvent,
  type TextKind,
  TEXTS,
} from './item-events.js';
import type { Item } from './response.js';

const MAX_CHARACTERS = 8_000_000;

export type EventSink = (event: ResponseEvent) => Promise<void>;

/** Makes a response's output, and its events, out of a chat completion's chunks. */
export class OutputBuilder {
  readonly items: Item[] = [];
  usage: unknown;
  finishReason = '';
  private size = 0;
  private text?: { kind: TextKind; item: Item; part: WireObject };
  private readonly calls = new GrowingCalls();
  private readonly itemsOfCalls = new Map<GrowingCall, Item>();

  constructor(private readonly sink?: EventSink) {}

  readonly add = async (chunk: WireObject): Promise<void> => {
    const choice = valueAt(chunk, ['choices', '0']);
    const delta = valueAt(choice, ['delta']);
    this.usage = chunk.usage ?? this.usage;
    this.finishReason ||= textAt(choice, 'finish_reason');
    await this.write(
      'summary_text',
      textAt(delta, 'reasoning_content') || textAt(delta, 'reasoning'),
    );
    await this.write('output_text', textAt(delta, 'content'));
    await this.write('refusal', textAt(delta, 'refusal'));
    for (const piece of recordsIn(valueAt(delta, ['tool_calls']))) await this.call(piece);
  };

  /** Answers with the way to end the search. */
  async startSearch(query: string): Promise<(results: object[]) => Promise<void>> {
    const item: Item = {
      id: newId('fs_'),
      type: 'file_search_call',
      status: 'searching',
      queries: [query],
      results: null,
    };
    await this.open(item);
    return (results) => this.close(Object.assign(item, { results }), 'completed');
  }

  async finish(status: 'completed' | 'incomplete'): Promise<void> {
    for (const item of this.items) {
      if (item.status === 'in_progress') await this.close(item, status);
    }
  }

  private async write(kind: TextKind, text: string): Promise<void> {
    if (text === '') return;
    const { item: type, list, field } = TEXTS[kind];
    if (this.text?.kind !== kind) {
      const part = {
        type: kind,
        [field]: '',
        ...(kind === 'output_text' && { annotations: [], logprobs: [] }),
      };
      const own =
        type === 'message' ? { id: newId('msg_'), role: 'assistant' } : { id: newId('rs_') };
      const item = { ...own, type, status: 'in_progress', [list]: [part] };
      await this.open(item);
      this.text = { kind, item, part };
    }
    const { item, part } = this.text;
    part[field] = textAt(part, field) + text;
    await this.grow(item, text);
  }

  private async call(piece: WireObject): Promise<void> {
    const call = this.calls.add(piece);
    const known = this.itemsOfCalls.get(call);
    const item = known ?? {
      id: newId('fc_'),
      type: 'function_call',
      status: 'in_progress',
      call_id: call.id || newId('call_'),
    };
    this.itemsOfCalls.set(call, Object.assign(item, call.function));
    if (!known) await this.open(item);
    await this.grow(item, textAt(piece, 'function', 'arguments'));
  }

  /** A text ends where another item starts. Calls stay open, because their pieces may interleave. */
  private async open(item: Item): Promise<void> {
    const before = this.text?.item;
    this.text = undefined;
    if (before) await this.close(before, 'completed');
    await this.emit(openingOf(item, this.items.push(item) - 1));
  }

  private grow(item: Item, text: string): Promise<void> {
    if ((this.size += text.length) > MAX_CHARACTERS) {
      throw new ApiError(
        'invalid_request',
        `The answer is over ${MAX_CHARACTERS} characters. Set max_output_tokens.`,
      );
    }
    return this.emit(growthOf(item, this.items.indexOf(item), text));
  }

  private close(item: Item, status: string): Promise<void> {
    return this.emit(closingOf(Object.assign(item, { status }), this.items.indexOf(item)));
  }

  private async emit(events: readonly ResponseEvent[]): Promise<void> {
    for (const event of events) await this.sink?.(event);
  }
}
