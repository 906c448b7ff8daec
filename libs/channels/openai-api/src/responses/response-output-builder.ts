import {
  type JsonObject,
  MessageAccumulator,
  providerDataOf,
  type StreamedToolCall,
  ToolCallAccumulator,
  toRecords,
} from '#ai/models';
import { ApiError } from '#platform/http';
import { isRecord, textAt, valueAt } from '#platform/json';
import { newId } from '../wire/fields.js';
import {
  itemAddedEvents,
  itemDeltaEvents,
  itemDoneEvents,
  type ResponseEvent,
  type TextKind,
  TEXTS,
} from './item-events.js';
import { outputItemId } from './item-references.js';
import { encodeProviderData } from './provider-data-item.js';
import type { ResponseItem } from './response.js';

const MAX_CHARACTERS = 8_000_000;

export type EventSink = (event: ResponseEvent) => Promise<void>;

/** Makes a response's output, and its events, out of a chat completion's chunks. */
export class ResponseOutputBuilder {
  readonly items: ResponseItem[] = [];
  /** Set before the first chunk, since the items' ids are made from it. */
  responseId = '';
  usage: unknown;
  finishReason = '';
  private size = 0;
  private text?: { kind: TextKind; item: ResponseItem; part: JsonObject };
  private readonly providerData = new MessageAccumulator();
  private readonly calls = new ToolCallAccumulator();
  private readonly itemsOfCalls = new Map<StreamedToolCall, ResponseItem>();

  constructor(private readonly sink?: EventSink) {}

  readonly add = async (chunk: JsonObject): Promise<void> => {
    const choice = valueAt(chunk, ['choices', '0']);
    const delta = valueAt(choice, ['delta']);
    if (isRecord(delta))
      this.countCharacters(this.providerData.addDelta(providerDataOf(delta) ?? {}));
    this.usage = chunk.usage ?? this.usage;
    this.finishReason ||= textAt(choice, 'finish_reason');
    await this.appendText(
      'summary_text',
      textAt(delta, 'reasoning_content') || textAt(delta, 'reasoning'),
    );
    await this.appendText('output_text', textAt(delta, 'content'));
    this.annotateText(toRecords(valueAt(delta, ['annotations'])));
    await this.appendText('refusal', textAt(delta, 'refusal'));
    for (const piece of toRecords(valueAt(delta, ['tool_calls']))) await this.appendToolCall(piece);
  };

  /** Returns the function that completes the search item with its results. */
  async startSearch(query: string): Promise<(results: object[]) => Promise<void>> {
    const item: ResponseItem = {
      id: this.nextItemId('fs_'),
      type: 'file_search_call',
      status: 'searching',
      queries: [query],
      results: null,
    };
    await this.openItem(item);
    return (results) => this.closeItem(Object.assign(item, { results }), 'completed');
  }

  async finish(status: 'completed' | 'incomplete'): Promise<void> {
    for (const item of this.items) {
      if (item.status === 'in_progress') await this.closeItem(item, status);
    }
    const calls = [...this.itemsOfCalls].map(([call, item]) => [item.call_id, call] as const);
    const encrypted_content = encodeProviderData(this.providerData.fields, calls);
    if (!encrypted_content) return;
    const item = { id: this.nextItemId('rs_'), type: 'reasoning', summary: [], encrypted_content };
    this.text = undefined;
    await this.openItem(item);
    await this.closeItem(item, 'completed');
  }

  private nextItemId(prefix: string): string {
    return outputItemId(prefix, this.responseId, this.items.length);
  }

  private async appendText(kind: TextKind, text: string): Promise<void> {
    if (text === '') return;
    const { item: type, list, field } = TEXTS[kind];
    if (this.text?.kind !== kind) {
      const part = {
        type: kind,
        [field]: '',
        ...(kind === 'output_text' && { annotations: [], logprobs: [] }),
      };
      const own =
        type === 'message'
          ? { id: this.nextItemId('msg_'), role: 'assistant' }
          : { id: this.nextItemId('rs_') };
      const item = { ...own, type, status: 'in_progress', [list]: [part] };
      await this.openItem(item);
      this.text = { kind, item, part };
    }
    const { item, part } = this.text;
    part[field] = textAt(part, field) + text;
    await this.emitDelta(item, text);
  }

  /** Chat completions nest a citation's fields under its type, and responses do not. */
  private annotateText(annotations: readonly JsonObject[]): void {
    if (this.text?.kind !== 'output_text' || annotations.length === 0) return;
    const citations = toRecords(annotations.map(({ url_citation }) => url_citation));
    this.countCharacters(JSON.stringify(citations).length);
    const { part } = this.text;
    part.annotations = [
      ...toRecords(part.annotations),
      ...citations.map((fields) => ({ type: 'url_citation', ...fields })),
    ];
  }

  private async appendToolCall(piece: JsonObject): Promise<void> {
    const call = this.calls.addDelta(piece);
    const known = this.itemsOfCalls.get(call);
    const item = known ?? {
      id: this.nextItemId('fc_'),
      type: 'function_call',
      status: 'in_progress',
      call_id: call.id || newId('call_'),
    };
    this.itemsOfCalls.set(call, Object.assign(item, call.function));
    if (!known) await this.openItem(item);
    await this.emitDelta(item, textAt(piece, 'function', 'arguments'));
  }

  /** A text ends where another item starts. Calls stay open, because their pieces may interleave. */
  private async openItem(item: ResponseItem): Promise<void> {
    const before = this.text?.item;
    this.text = undefined;
    if (before) await this.closeItem(before, 'completed');
    await this.emit(itemAddedEvents(item, this.items.push(item) - 1));
  }

  private countCharacters(added: number): void {
    if ((this.size += added) > MAX_CHARACTERS) {
      throw new ApiError(
        'invalid_request',
        `The answer is over ${MAX_CHARACTERS} characters. Set max_output_tokens.`,
      );
    }
  }

  private emitDelta(item: ResponseItem, text: string): Promise<void> {
    this.countCharacters(text.length);
    return this.emit(itemDeltaEvents(item, this.items.indexOf(item), text));
  }

  private closeItem(item: ResponseItem, status: string): Promise<void> {
    return this.emit(itemDoneEvents(Object.assign(item, { status }), this.items.indexOf(item)));
  }

  private async emit(events: readonly ResponseEvent[]): Promise<void> {
    for (const event of events) await this.sink?.(event);
  }
}
