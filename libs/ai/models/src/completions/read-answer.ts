import { isRecord, textAt, valueAt } from '#platform/json';
import type { Completion, ToolCall } from '../chat.js';
import { ModelError } from '../model-error.js';
import type { ReportedUsage } from '../usage/token-usage.js';
import { providerDataOf } from './provider-data.js';
import { splitThinking } from './think-tags.js';

export const MAX_ANSWER_BYTES = 8 * 1024 * 1024;
const MAX_QUOTED_CHARACTERS = 500;
/** Finish reasons for an answer that ended because the context window was full. */
const WINDOW_FULL = ['model_length', 'model_context_window_exceeded'];

export function tooLarge(limit = MAX_ANSWER_BYTES): ModelError {
  const message = `The provider's answer is over ${limit} bytes.`;
  return new ModelError('output_too_large', message, { transient: false });
}

export async function textOf(body: AsyncIterable<Buffer>): Promise<string> {
  const parts: Buffer[] = [];
  let size = 0;
  for await (const part of body) {
    if ((size += part.length) > MAX_ANSWER_BYTES) throw tooLarge();
    parts.push(part);
  }
  return Buffer.concat(parts).toString('utf8');
}

export function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

export function usageOf(answer: unknown): ReportedUsage {
  const countAt = (...path: string[]): number => {
    const count = Number(valueAt(answer, ['usage', ...path]));
    return Number.isInteger(count) && count > 0 && count < 2 ** 31 ? count : 0;
  };
  const prompt_tokens = countAt('prompt_tokens');
  const completion_tokens = countAt('completion_tokens');
  return {
    prompt_tokens,
    completion_tokens,
    total_tokens: prompt_tokens + completion_tokens,
    cost_usd: null,
    cache: {
      read: countAt('prompt_tokens_details', 'cached_tokens') || countAt('prompt_cache_hit_tokens'),
      written: countAt('prompt_tokens_details', 'cache_write_tokens'),
    },
  };
}

/** Some providers leave the id out, or send the arguments as an object. */
function toolCallOf(call: unknown, index: number): ToolCall {
  const given = valueAt(call, ['function', 'arguments']);
  return {
    // Providers add fields that they want back, such as a signature of the model's reasoning.
    ...(isRecord(call) && call),
    id: textAt(call, 'id') || `call_${index}`,
    type: 'function',
    function: {
      name: textAt(call, 'function', 'name'),
      arguments: typeof given === 'string' ? given : JSON.stringify(given ?? {}),
    },
  };
}

/** Throws for anything but a chat completion. */
export function requireMessage(answer: unknown): Record<string, unknown> {
  const message = valueAt(answer, ['choices', '0', 'message']);
  if (!isRecord(message)) {
    throw new ModelError(
      'provider_error',
      "The provider's answer is not a chat completion. Check that its URL ends in /v1.",
      { transient: false },
    );
  }
  return message;
}

function rejectionOf(choice: unknown): ModelError | undefined {
  const final = { transient: false };
  const refusal = textAt(choice, 'message', 'refusal').slice(0, MAX_QUOTED_CHARACTERS);
  if (refusal)
    return new ModelError('refused', `The model refused: ${refusal.toWellFormed()}`, final);
  if (textAt(choice, 'finish_reason') === 'content_filter') {
    const message = "The provider's content filter stopped the answer.";
    return new ModelError('content_filtered', message, final);
  }
  if (!WINDOW_FULL.includes(textAt(choice, 'native_finish_reason'))) return undefined;
  const message =
    "The model's context window filled up before the answer ended. Shorten the input.";
  return new ModelError('context_overflow', message, final);
}

export function toCompletion(model: string, answer: unknown): Completion {
  const message = requireMessage(answer);
  const choice = valueAt(answer, ['choices', '0']);
  const { reasoning, text } = splitThinking(textAt(message, 'content'));
  return {
    model,
    text,
    reasoning:
      textAt(message, 'reasoning_content') ||
      textAt(message, 'reasoning') ||
      reasoning ||
      undefined,
    providerData: providerDataOf(message),
    toolCalls: Array.isArray(message.tool_calls) ? message.tool_calls.map(toolCallOf) : [],
    truncated: textAt(choice, 'finish_reason') === 'length',
    rejection: rejectionOf(choice),
    usage: usageOf(answer),
  };
}
