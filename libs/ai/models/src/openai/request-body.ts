import type { ChatMessage, ChatRequest, ModelChoice } from '../chat.js';

export type RequestBody = Record<string, unknown> & { readonly model: string };

function toWireMessage(message: ChatMessage): object {
  return 'parts' in message && message.parts
    ? { role: message.role, content: message.parts }
    : message;
}

export function toRequestBody(
  { model, temperature, max_tokens }: ModelChoice & { model: string },
  request: ChatRequest,
): RequestBody {
  const { messages, tools = [], mustAnswer, responseSchema: schema, extra = {} } = request;
  const hasOwnLimit = 'max_tokens' in extra || 'max_completion_tokens' in extra;
  return {
    temperature,
    max_tokens: hasOwnLimit ? undefined : max_tokens,
    ...extra,
    model,
    messages: messages.map(toWireMessage),
    ...(tools.length > 0 && {
      tools: tools.map(({ name, description, parameters, strict }) => ({
        type: 'function',
        function: { name, description, parameters, strict },
      })),
      ...(mustAnswer && { tool_choice: 'none' }),
    }),
    // Providers take only an object at the root of such a schema.
    ...(schema?.type === 'object' && {
      response_format: { type: 'json_schema', json_schema: { name: 'output', schema } },
    }),
  };
}
