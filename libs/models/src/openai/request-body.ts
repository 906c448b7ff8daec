import type { ChatMessage, ChatRequest, ModelChoice } from '../chat.js';

export type LimitField = 'max_tokens' | 'max_completion_tokens';

function onTheWire(message: ChatMessage): object {
  return 'parts' in message && message.parts
    ? { role: message.role, content: message.parts }
    : message;
}

export function bodyOf(
  { model, temperature, max_tokens }: ModelChoice,
  request: ChatRequest,
  limitField: LimitField,
): object {
  const { messages, tools = [], mustAnswer, responseSchema: schema, extra = {} } = request;
  const hasOwnLimit = 'max_tokens' in extra || 'max_completion_tokens' in extra;
  return {
    temperature,
    [limitField]: hasOwnLimit ? undefined : max_tokens,
    ...extra,
    model,
    messages: messages.map(onTheWire),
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
