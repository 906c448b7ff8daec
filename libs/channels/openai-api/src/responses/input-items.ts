import { type JsonObject, toRecords } from '#ai/models';
import { invalidRequest } from '#platform/http';
import { isRecord, textAt } from '#platform/json';
import { textOf } from '../chat/agent-task.js';
import { newId } from '../wire/fields.js';
import { restoreProviderData } from './provider-data-item.js';
import type { ResponseItem } from './response.js';

const ROLES = ['user', 'assistant', 'system', 'developer'];
const TEXTS_OF = new Map([
  ['function_call', ['call_id', 'name', 'arguments']],
  ['function_call_output', ['call_id']],
  // Clients send earlier output back as it was. These two become no message.
  ['reasoning', []],
  ['file_search_call', []],
]);

/** Converts a message part to chat completions' form. Returns undefined for an unsupported part. */
function chatPartOf(part: JsonObject): JsonObject | undefined {
  const { type, text, refusal, image_url: url, detail, file_data, filename } = part;
  if ((type === 'input_text' || type === 'output_text') && typeof text === 'string')
    return { type: 'text', text };
  if (type === 'refusal' && typeof refusal === 'string') return { type: 'text', text: refusal };
  if (type === 'input_image' && typeof url === 'string')
    return { type: 'image_url', image_url: { url, detail } };
  if (type === 'input_file' && typeof file_data === 'string')
    return { type: 'file', file: { file_data, filename } };
  return undefined;
}

function messageOf({ role, content }: JsonObject, at: string): JsonObject {
  if (!ROLES.includes(role as string))
    throw invalidRequest(`${at}.role`, `must be one of: ${ROLES.join(', ')}`);
  const part =
    role === 'assistant' ? { type: 'output_text', annotations: [] } : { type: 'input_text' };
  const parts: unknown = typeof content === 'string' ? [{ ...part, text: content }] : content;
  if (!Array.isArray(parts) || !parts.every((given) => isRecord(given) && chatPartOf(given))) {
    throw invalidRequest(
      `${at}.content`,
      'must be a text, or parts with text, image_url or file_data',
    );
  }
  return { role, content: parts };
}

/** A request's `input`, checked, as items that each have an id of their own. */
export function parseInputItems(input: unknown): ResponseItem[] {
  const given: unknown = typeof input === 'string' ? [{ role: 'user', content: input }] : input;
  if (!Array.isArray(given)) throw invalidRequest('input', 'must be a text or a list of items');
  return given.map((item: unknown, index) => {
    const at = `input[${index}]`;
    if (!isRecord(item)) throw invalidRequest(at, 'must be an object');
    const type = textAt(item, 'type') || 'message';
    if (type === 'message')
      return { id: newId('msg_'), type, status: 'completed', ...messageOf(item, at) };
    const texts = TEXTS_OF.get(type);
    if (!texts)
      throw invalidRequest(
        `${at}.type`,
        `must be one of: message, ${[...TEXTS_OF.keys()].join(', ')}`,
      );
    const missing = texts.find((name) => typeof item[name] !== 'string');
    if (missing) throw invalidRequest(`${at}.${missing}`, 'must be a text');
    const { output } = item;
    const isText =
      typeof output === 'string' ||
      (Array.isArray(output) && output.every((part) => textAt(part, 'type') === 'input_text'));
    if (type === 'function_call_output' && !isText)
      throw invalidRequest(`${at}.output`, 'must be a text. Send JSON as a string');
    return { status: 'completed', ...item, id: newId('item_'), type };
  });
}

/** Items as chat messages. An answer's text and its calls become one message, as providers expect. */
export function toChatMessages(items: readonly ResponseItem[]): JsonObject[] {
  const messages: JsonObject[] = [];
  // Clients put a reasoning item before or after its tool calls, so it waits for their results.
  const reasoning: ResponseItem[] = [];
  for (const item of items) {
    const { type, role, content, call_id: id, name, arguments: args, output } = item;
    const last = messages.at(-1);
    if (type === 'reasoning') reasoning.push(item);
    else if (type === 'message') {
      const parts = toRecords(content)
        .map(chatPartOf)
        .filter((part) => part !== undefined);
      const isText = parts.every((part) => part.type === 'text');
      messages.push({
        role: role === 'developer' ? 'system' : role,
        content: isText ? textOf(parts) : parts,
      });
    } else if (type === 'function_call') {
      const call = { id, type: 'function', function: { name, arguments: args } };
      if (last?.role === 'assistant') last.tool_calls = [...toRecords(last.tool_calls), call];
      else messages.push({ role: 'assistant', content: null, tool_calls: [call] });
    } else if (type === 'function_call_output') {
      for (const one of reasoning.splice(0)) restoreProviderData(one, last);
      messages.push({ role: 'tool', tool_call_id: id, content: textOf(output) });
    }
  }
  return messages;
}
