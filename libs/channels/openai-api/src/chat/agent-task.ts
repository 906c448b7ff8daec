import type { AgentTask } from '#agents/agents';
import {
  type ChatMessage,
  type JsonObject,
  providerDataOf,
  type ToolCall,
  type ToolDefinition,
  toRecords,
} from '#ai/models';
import { invalidRequest } from '#platform/http';
import { isRecord, textAt } from '#platform/json';
import { without } from '../wire/fields.js';
import type { CompletionCall } from './completion-request.js';

export function textOf(content: unknown): string {
  return typeof content === 'string'
    ? content
    : toRecords(content)
        .map((part) => textAt(part, 'text'))
        .join('');
}

function messageOf(message: JsonObject): ChatMessage {
  const { role, content, tool_calls, tool_call_id } = message;
  const text = textOf(content);
  if (role === 'tool') return { role, content: text, tool_call_id: String(tool_call_id) };
  if (role === 'assistant') {
    const calls = toRecords(tool_calls) as unknown as ToolCall[];
    return {
      role,
      content: text,
      tool_calls: calls.length > 0 ? calls : undefined,
      providerData: providerDataOf(message),
    };
  }
  const hasMedia = toRecords(content).some(({ type }) => type !== 'text');
  return { role: 'user', content: text, parts: hasMedia ? toRecords(content) : undefined };
}

function toolOf({ function: definition }: JsonObject, index: number): ToolDefinition {
  if (!isRecord(definition) || typeof definition.name !== 'string') {
    throw invalidRequest(`tools[${index}]`, 'must be a function with a name');
  }
  const { name, parameters, strict } = definition;
  return {
    name,
    description: textAt(definition, 'description'),
    parameters: isRecord(parameters) ? parameters : { type: 'object', properties: {} },
    strict: strict === true || undefined,
  };
}

/** A client's request as a task for an agent. Its system messages follow the persona. */
export function toAgentTask({ messages, tools, ...rest }: CompletionCall['body']): AgentTask {
  // An agent's answer may come from several calls, so these would have no one meaning.
  const refused = [
    Number(rest.n ?? 1) > 1 && 'n',
    rest.logprobs === true && 'logprobs',
    Boolean(rest.audio) && 'audio',
  ].find(Boolean);
  if (refused)
    throw invalidRequest(refused, 'cannot be used with an agent, file_search or the offline model');
  const isInstruction = ({ role }: JsonObject): boolean =>
    role === 'system' || role === 'developer';
  return {
    instructions: messages.filter(isInstruction).map(({ content }) => textOf(content)),
    messages: messages.filter((message) => !isInstruction(message)).map(messageOf),
    clientTools: toRecords(tools).map(toolOf),
    extra: without(rest, 'stream_options'),
  };
}
