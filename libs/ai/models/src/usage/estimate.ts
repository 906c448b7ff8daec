import { isRecord } from '#platform/json';
import { estimateTokens } from '#platform/text';
import type { ChatRequest } from '../chat.js';
import type { TokenUsage } from './token-usage.js';

const TOKENS_AROUND_A_MESSAGE = 4;

export function estimatePromptTokens({ messages, tools = [] }: ChatRequest): number {
  // A tool object may hold much more than these fields, which are all that is sent.
  const sent = tools.map(({ name, description, parameters }) => [name, description, parameters]);
  return messages.reduce(
    (sum, { content }) => sum + estimateTokens(content) + TOKENS_AROUND_A_MESSAGE,
    tools.length > 0 ? estimateTokens(JSON.stringify(sent)) : 0,
  );
}

/** For a call whose provider reported no usage, so that budgets and limits still hold. */
export function estimateUsage(prompt_tokens: number, completion_tokens: number): TokenUsage {
  const total_tokens = prompt_tokens + completion_tokens;
  return { prompt_tokens, completion_tokens, total_tokens, cost_usd: null };
}

/** Estimates the tokens in a JSON value. Data URLs count as 0, since their size says little. */
export function estimateJsonTokens(value: unknown): number {
  if (typeof value === 'string') return value.startsWith('data:') ? 0 : estimateTokens(value);
  const parts: unknown[] = Array.isArray(value)
    ? value
    : isRecord(value)
      ? Object.values(value)
      : [];
  return parts.reduce<number>((sum, part) => sum + estimateJsonTokens(part), 0);
}
