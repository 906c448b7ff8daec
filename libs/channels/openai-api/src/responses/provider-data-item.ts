import { type JsonObject, providerDataOf, type StreamedToolCall, toRecords } from '#ai/models';
import { isRecord, tryParseJson, valueAt } from '#platform/json';
import type { ResponseItem } from './response.js';

// A provider's own data, such as Gemini's signatures, has no field in a response. It travels in the
// `encrypted_content` of a reasoning item, which clients send back unread. It is only encoded: it
// holds nothing that chat completions would not show.
const PREFIX = 'galley.1.';

/** `calls` are by `call_id`. Returns undefined if the provider needs nothing back. */
export function encodeProviderData(
  message: JsonObject,
  calls: readonly (readonly [unknown, StreamedToolCall])[],
): string | undefined {
  const data = {
    message: providerDataOf(message),
    calls: calls.map(([id, call]) => ({ id, fields: providerDataOf({ ...call }) })),
  };
  if (calls.length === 0 || !(data.message ?? data.calls.some(({ fields }) => fields))) {
    return undefined;
  }
  return PREFIX + Buffer.from(JSON.stringify(data)).toString('base64url');
}

/** Puts an item's data back on the assistant's message, if that has the item's tool calls. */
export function restoreProviderData(item: ResponseItem, message: JsonObject | undefined): void {
  const { encrypted_content: content } = item;
  if (typeof content !== 'string' || !content.startsWith(PREFIX)) return;
  const json = Buffer.from(content.slice(PREFIX.length), 'base64url').toString();
  const data = tryParseJson(json);
  const saved = new Map(toRecords(valueAt(data, ['calls'])).map(({ id, fields }) => [id, fields]));
  if (!message || !toRecords(message.tool_calls).some(({ id }) => saved.has(id))) return;
  const restore = (target: JsonObject, fields: unknown): unknown =>
    Object.assign(target, isRecord(fields) && providerDataOf(fields));
  restore(message, valueAt(data, ['message']));
  for (const call of toRecords(message.tool_calls)) restore(call, saved.get(call.id));
}
