import { type JsonObject, toRecords } from '../../completions/chunks.js';
import type { RequestBody } from '../../completions/request-body.js';
import { isWorthCaching } from '../ai-sdk/prompt-cache.js';

const CACHE_POINT = { cachePoint: { type: 'default' } };
/** Other models refuse a request that has a cache point. */
const CACHING_CLAUDE = /anthropic\.claude-(?!instant|v\d|3-(haiku|sonnet|opus|5-sonnet))/;
const NOVA = /amazon\.nova-/;

/** Marks the end of the instructions for Bedrock's prompt cache, and for Claude that of the messages. */
export function withCachePoints(body: JsonObject, request: RequestBody): JsonObject {
  const isClaude = CACHING_CLAUDE.test(request.model);
  if (!(isClaude || NOVA.test(request.model)) || !isWorthCaching(request)) return body;
  const system = toRecords(body.system);
  const messages = toRecords(body.messages).map((message, at, { length }) =>
    isClaude && at === length - 1 && message.role === 'user'
      ? { ...message, content: [...toRecords(message.content), CACHE_POINT] }
      : message,
  );
  return { ...body, messages, ...(system.length > 0 && { system: [...system, CACHE_POINT] }) };
}
