import { isRecord, textAt, valueAt } from '#platform/json';
import { type JsonObject, toRecords } from '../../completions/chunks.js';
import { usageOf } from '../../completions/read-answer.js';
import { ModelError } from '../../model-error.js';

/** Finish reasons for an answer that the provider could not complete. */
const FAILED = ['error', 'insufficient_system_resource'];

function joinTexts(chunks: unknown): string {
  if (typeof chunks === 'string') return chunks;
  return toRecords(chunks)
    .map((chunk) => textAt(chunk, 'text'))
    .join('');
}

/** Mistral's reasoning models send content as a list of `thinking` and `text` chunks. */
function withTextContent(message: JsonObject): JsonObject {
  const thinking = toRecords(message.content)
    .map((chunk) => joinTexts(chunk.thinking))
    .join('');
  return {
    ...message,
    content: joinTexts(message.content),
    ...(thinking && { reasoning: thinking }),
  };
}

function normalizeChoice(choice: JsonObject, field: 'message' | 'delta'): JsonObject {
  const reason = textAt(choice, 'finish_reason');
  if (FAILED.includes(reason)) {
    const message = `The provider stopped in the middle of its answer (${reason}).`;
    throw new ModelError('provider_error', message, { transient: true });
  }
  const message = choice[field];
  return {
    ...choice,
    ...(isRecord(message) &&
      Array.isArray(message.content) && { [field]: withTextContent(message) }),
    ...(reason === 'model_length' && { finish_reason: 'length', native_finish_reason: reason }),
  };
}

/** Puts a completion or a chunk into the form that OpenAI itself would have sent. */
export function normalizeAnswer(answer: JsonObject, field: 'message' | 'delta'): JsonObject {
  const choices = toRecords(answer.choices).map((choice) => normalizeChoice(choice, field));
  if (!isRecord(answer.usage)) return { ...answer, choices };
  // xAI and Gemini count reasoning in the total, but not in completion_tokens.
  const { prompt_tokens, completion_tokens } = usageOf(answer);
  const rest = Number(valueAt(answer, ['usage', 'total_tokens'])) - prompt_tokens;
  const hasHiddenTokens = prompt_tokens > 0 && rest > completion_tokens;
  const usage = hasHiddenTokens ? { ...answer.usage, completion_tokens: rest } : answer.usage;
  return { ...answer, choices, usage };
}
