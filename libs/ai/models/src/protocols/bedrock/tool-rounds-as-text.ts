import { textAt } from '#platform/json';
import { type JsonObject, toRecords } from '../../completions/chunks.js';
import type { RequestBody } from '../../completions/request-body.js';
import { textOf } from '../ai-sdk/to-prompt.js';

function toPlainMessage(message: JsonObject): JsonObject {
  const text = textOf(message.content);
  if (message.role === 'tool') {
    return { role: 'user', content: `Result of ${textAt(message, 'tool_call_id')}: ${text}` };
  }
  const calls = toRecords(message.tool_calls).map(
    (call) =>
      `Tool call ${textAt(call, 'id')}: ${textAt(call, 'function', 'name')}(${textAt(call, 'function', 'arguments')})`,
  );
  if (calls.length === 0) return message;
  return { role: 'assistant', content: [text, ...calls].join('\n').trim() };
}

/**
 * Bedrock takes tool calls and results only beside tools that may be called, and its package
 * otherwise drops them. The model would then answer without what its tools had found.
 */
export function toolRoundsAsText({ messages, tools, tool_choice }: RequestBody): unknown {
  const mayCall = toRecords(tools).length > 0 && tool_choice !== 'none';
  return mayCall ? messages : toRecords(messages).map(toPlainMessage);
}
