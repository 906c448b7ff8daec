import { type JsonObject, toRecords } from '#ai/models';
import { textAt } from '#platform/json';
import type { ResponseItem, ResponseObject } from './response.js';

export type ResponseEvent = JsonObject & { readonly type: string };

/** The kinds of text that an item can grow by. */
export const TEXTS = {
  output_text: {
    item: 'message',
    list: 'content',
    field: 'text',
    part: 'content_part',
    events: 'output_text',
  },
  refusal: {
    item: 'message',
    list: 'content',
    field: 'refusal',
    part: 'content_part',
    events: 'refusal',
  },
  summary_text: {
    item: 'reasoning',
    list: 'summary',
    field: 'text',
    part: 'reasoning_summary_part',
    events: 'reasoning_summary_text',
  },
} as const;

export type TextKind = keyof typeof TEXTS;

/** An item that Galley makes has one part, at most. */
function textIn(
  item: ResponseItem,
): { kind: TextKind; part: JsonObject; place: JsonObject } | undefined {
  const [part] = toRecords(item.content ?? item.summary);
  if (!part) return undefined;
  const kind = part.type as TextKind;
  const place = {
    [`${TEXTS[kind].list}_index`]: 0,
    ...(kind === 'output_text' && { logprobs: [] }),
  };
  return { kind, part, place };
}

function at(
  item: ResponseItem,
  output_index: number,
  name: string,
  fields: JsonObject = {},
): ResponseEvent {
  return { type: `response.${name}`, item_id: item.id, output_index, ...fields };
}

export function itemAddedEvents(item: ResponseItem, output_index: number): ResponseEvent[] {
  const text = textIn(item);
  const blank = text
    ? { [TEXTS[text.kind].list]: [] }
    : item.type === 'function_call'
      ? { arguments: '' }
      : item.type === 'file_search_call' && { results: null };
  const added = {
    type: 'response.output_item.added',
    output_index,
    item: { ...item, ...blank, status: 'in_progress' },
  };
  if (text) {
    const { part, field } = TEXTS[text.kind];
    return [
      added,
      at(item, output_index, `${part}.added`, {
        ...text.place,
        part: { ...text.part, [field]: '' },
      }),
    ];
  }
  const stages = item.type === 'file_search_call' ? ['in_progress', 'searching'] : [];
  return [added, ...stages.map((stage) => at(item, output_index, `file_search_call.${stage}`))];
}

export function itemDeltaEvents(
  item: ResponseItem,
  output_index: number,
  delta: string,
): ResponseEvent[] {
  if (delta === '') return [];
  const text = textIn(item);
  const name = text ? TEXTS[text.kind].events : 'function_call_arguments';
  return [at(item, output_index, `${name}.delta`, { ...text?.place, delta })];
}

export function itemDoneEvents(item: ResponseItem, output_index: number): ResponseEvent[] {
  const done = { type: 'response.output_item.done', output_index, item };
  const text = textIn(item);
  if (text) {
    const { part, field, events } = TEXTS[text.kind];
    return [
      at(item, output_index, `${events}.done`, { ...text.place, [field]: text.part[field] }),
      at(item, output_index, `${part}.done`, { ...text.place, part: text.part }),
      done,
    ];
  }
  if (item.type === 'reasoning') return [done];
  if (item.type !== 'function_call')
    return [at(item, output_index, 'file_search_call.completed'), done];
  return [
    at(item, output_index, 'function_call_arguments.done', {
      name: item.name,
      arguments: item.arguments,
    }),
    done,
  ];
}

export function responseStartEvents(response: ResponseObject): ResponseEvent[] {
  const blank = {
    ...response,
    output: [],
    usage: null,
    error: null,
    incomplete_details: null,
    completed_at: null,
  };
  const [queued, running] = ['queued', 'in_progress'].map((status) => ({ ...blank, status }));
  return [
    { type: 'response.created', response: response.background ? queued : running },
    ...(response.background ? [{ type: 'response.queued', response: queued }] : []),
    { type: 'response.in_progress', response: running },
  ];
}

/** The protocol has no event for a cancelled response. */
export function responseEndEvent(response: ResponseObject): ResponseEvent {
  return {
    type: `response.${response.status === 'cancelled' ? 'incomplete' : response.status}`,
    response,
  };
}

/** The events after its start, for a response that has ended. Each text comes in one piece. */
export function replayEvents(response: ResponseObject): ResponseEvent[] {
  const events = response.output.flatMap((item, index) => {
    const text = textIn(item);
    const whole = text ? textAt(text.part, TEXTS[text.kind].field) : textAt(item, 'arguments');
    return [
      ...itemAddedEvents(item, index),
      ...itemDeltaEvents(item, index, whole),
      ...itemDoneEvents(item, index),
    ];
  });
  return [...events, responseEndEvent(response)];
}
