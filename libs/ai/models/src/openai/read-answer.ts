import type { Dispatcher } from 'undici';
import { isRecord, textAt, valueAt } from '#platform/json';
import type { Completion, ToolCall } from '../chat.js';
import { ModelError } from '../model-error.js';
import type { TokenUsage } from '../usage/token-usage.js';

export const MAX_ANSWER_BYTES = 8 * 1024 * 1024;
const MAX_QUOTED_CHARACTERS = 500;

export function tooLarge(): ModelError {
  const message = `The provider's answer is over ${MAX_ANSWER_BYTES} bytes.`;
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

export function usageOf(answer: unknown): TokenUsage {
  const [prompt_tokens = 0, completion_tokens = 0] = ['prompt_tokens', 'completion_tokens']
    .map((name) => Number(valueAt(answer, ['usage', name])))
    .map((count) => (Number.isInteger(count) && count > 0 && count < 2 ** 31 ? count : 0));
  const total_tokens = prompt_tokens + completion_tokens;
  return { prompt_tokens, completion_tokens, total_tokens, cost_usd: null };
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
      // Some gateways report their upstream's failure with status 200.
      { transient: valueAt(answer, ['error']) !== undefined },
    );
  }
  return message;
}

export function toCompletion(model: string, answer: unknown): Completion {
  const message = requireMessage(answer);
  const { content, tool_calls } = message;
  return {
    model,
    text: Array.isArray(content)
      ? content.map((part) => textAt(part, 'text')).join('')
      : textAt(message, 'content'),
    toolCalls: Array.isArray(tool_calls) ? tool_calls.map(toolCallOf) : [],
    truncated: textAt(answer, 'choices', '0', 'finish_reason') === 'length',
    usage: usageOf(answer),
  };
}

/** `Retry-After` is a number of seconds or a date. */
function retryAfterMsOf(header: string | string[] | undefined): number | undefined {
  if (typeof header !== 'string') return undefined;
  const wait = /^[\d.]+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return Number.isFinite(wait) && wait > 0 ? wait : undefined;
}

export function toModelError(
  { statusCode: status, headers }: Pick<Dispatcher.ResponseData, 'statusCode' | 'headers'>,
  body: string,
  apiKey: string | undefined,
): ModelError {
  const answer = parsed(body);
  const said =
    textAt(answer, 'error', 'message') || textAt(answer, 'error') || textAt(answer, 'message');
  // A provider that refuses a key often repeats it, in whole or in part.
  const reason =
    status === 401 ? 'check its API key.' : apiKey ? said.replaceAll(apiKey, '[key]') : said;
  return new ModelError(
    'provider_error',
    `The provider answered ${status}${reason ? `: ${reason.slice(0, MAX_QUOTED_CHARACTERS)}` : '.'}`,
    {
      status,
      transient: status === 408 || status === 429 || status >= 500,
      retryAfterMs: retryAfterMsOf(headers['retry-after']),
    },
  );
}
