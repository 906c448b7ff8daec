import type { ChatMessage, ChatRequest, ModelChoice } from '../chat.js';
import { toObjectSchema } from './tool-schema.js';

export type RequestBody = Record<string, unknown> & { readonly model: string };

function toWireMessage(message: ChatMessage): object {
  if (message.role === 'assistant') {
    const { providerData, ...fields } = message;
    return { ...providerData, ...fields };
  }
  return 'parts' in message && message.parts
    ? { role: message.role, content: message.parts }
    : message;
}

export function toRequestBody(
  { model, temperature, max_tokens, reasoning_effort, extra_body }: ModelChoice & { model: string },
  request: ChatRequest,
): RequestBody {
  const { messages, tools = [], mustAnswer, responseSchema: schema, extra = {} } = request;
  const hasOwnLimit = [extra, extra_body ?? {}].some(
    (fields) => 'max_tokens' in fields || 'max_completion_tokens' in fields,
  );
  return {
    temperature,
    max_tokens: hasOwnLimit ? undefined : max_tokens,
    reasoning_effort,
    ...extra_body,
    ...extra,
    model,
    messages: messages.map(toWireMessage),
    ...(tools.length > 0 && {
      tools: tools.map(({ name, description, parameters, strict }) => ({
        type: 'function',
        function: { name, description, parameters: toObjectSchema({ ...parameters }), strict },
      })),
      ...(mustAnswer && { tool_choice: 'none' }),
    }),
    // Providers take only an object at the root of such a schema. Next to tools, some refuse it,
    // and others then never call a tool.
    ...(schema?.type === 'object' &&
      tools.length === 0 && {
        response_format: { type: 'json_schema', json_schema: { name: 'output', schema } },
      }),
  };
}
