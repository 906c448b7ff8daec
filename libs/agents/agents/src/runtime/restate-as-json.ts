import type { ChatMessage } from '#ai/models';
import { findJsonInText, JsonSchema } from '#platform/json';
import type { AgentAnswer } from './task.js';

/**
 * A model that has tools cannot be held to a schema in the same call. If its answer misses the
 * schema, these messages ask for it again, in a call without tools. Otherwise there are none.
 */
export function messagesToRestateAsJson(
  { text, truncated, clientToolCalls }: AgentAnswer,
  schema: Record<string, unknown> | undefined,
): ChatMessage[] {
  if (schema?.type !== 'object' || truncated || clientToolCalls.length > 0 || !text.trim())
    return [];
  if (!new JsonSchema(schema).findViolation(findJsonInText(text) ?? text)) return [];
  return [
    { role: 'assistant', content: text },
    { role: 'user', content: 'Give that answer again as JSON that follows the schema.' },
  ];
}
