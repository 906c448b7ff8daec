import { LRUCache } from 'lru-cache';
import type { Dispatcher } from 'undici';
import { ApiError } from '#platform/http';
import { stringifyJson, textAt } from '#platform/json';
import { OutboundRefusedError } from '#platform/outbound';
import type { ChatProvider, ChatRequest, Completion, ModelChoice, TextListener } from '../chat.js';
import { ModelError } from '../model-error.js';
import { CompletionAccumulator, completionToChunks } from './chunks.js';
import { parsed, requireMessage, textOf, toCompletion, toModelError } from './read-answer.js';
import { type ChunkListener, readChunks } from './read-stream.js';
import { type RequestBody, toRequestBody } from './request-body.js';

const CHAT = 'chat/completions';
const MAX_REMEMBERED_MODELS = 100;

interface Endpoint {
  /** It ends in `/v1`, or whatever the provider has in its place. */
  readonly baseUrl: string;
  readonly apiKey?: string;
  /** Gives up on a call sooner than its caller would, which leaves time for a fallback. */
  readonly timeoutSeconds?: number;
}

function asksForNewLimitField(error: unknown): boolean {
  return (
    error instanceof ModelError &&
    error.status === 400 &&
    error.message.includes('max_completion_tokens')
  );
}

/** An `ApiError` comes from a listener and not from the provider, so it passes unchanged. */
function failureOf(error: unknown): Error {
  if (error instanceof ModelError || error instanceof ApiError) return error;
  if (error instanceof OutboundRefusedError) {
    return new ModelError(error.code, error.message, { transient: false });
  }
  const { code = 'no answer' } = error as NodeJS.ErrnoException;
  if (/^UND_ERR_(HEADERS|BODY)_TIMEOUT$/.test(code)) {
    return new ModelError('timeout', 'The provider did not answer in time.', { transient: true });
  }
  const message = `The provider could not be reached (${code}).`;
  return new ModelError('provider_unreachable', message, { transient: true });
}

/**
 * A client for OpenAI's chat completions protocol. The `openai` package would add time to each
 * call, and errors must carry the provider's own words without its key.
 */
export class OpenAiProvider implements ChatProvider {
  private readonly origin: string;
  private readonly pathOf: (route: string) => string;
  private readonly headers: Record<string, string> = { 'content-type': 'application/json' };
  private readonly newerModels = new LRUCache<string, true>({ max: MAX_REMEMBERED_MODELS });

  constructor(
    private readonly endpoint: Endpoint,
    private readonly dispatcher: Dispatcher,
  ) {
    const { origin, pathname, search } = new URL(endpoint.baseUrl);
    this.origin = origin;
    this.pathOf = (route) => `${pathname.replace(/\/$/, '')}/${route}${search}`;
    if (endpoint.apiKey) this.headers.authorization = `Bearer ${endpoint.apiKey}`;
  }

  async complete(
    choice: ModelChoice & { model: string },
    request: ChatRequest,
    signal: AbortSignal,
    onText?: TextListener,
  ): Promise<Completion> {
    const body = toRequestBody(choice, request);
    const answer = await (onText
      ? this.streamText(body, signal, onText)
      : this.postJson(CHAT, body, signal));
    return toCompletion(choice.model, answer);
  }

  /** Posts to a route of the provider. Returns the JSON of a 200, or throws `ModelError`. */
  postJson(route: string, request: RequestBody, signal: AbortSignal): Promise<unknown> {
    return this.postWithTokenLimitFallback(
      request,
      signal,
      async ({ body }) => parsed(await textOf(body)),
      route,
    );
  }

  /** Streams a completion. If the provider ignores `stream`, its whole answer is returned. */
  stream(
    request: RequestBody,
    signal: AbortSignal,
    onChunk: ChunkListener,
  ): Promise<Record<string, unknown> | undefined> {
    return this.postWithTokenLimitFallback(request, signal, async ({ headers, body }) => {
      if (String(headers['content-type']).startsWith('text/event-stream')) {
        await readChunks(body, onChunk);
        return undefined;
      }
      const answer = parsed(await textOf(body));
      requireMessage(answer);
      return answer as Record<string, unknown>;
    });
  }

  private async streamText(
    request: RequestBody,
    signal: AbortSignal,
    onText: TextListener,
  ): Promise<unknown> {
    const answer = new CompletionAccumulator();
    let held = '';
    const hear: ChunkListener = async (chunk) => {
      answer.addChunk(chunk);
      // Half of a surrogate pair waits for its other half.
      const text = held + textAt(chunk, 'choices', '0', 'delta', 'content');
      held = /[\ud800-\udbff]$/.test(text) ? text.slice(-1) : '';
      if (text.length > held.length) await onText(text.slice(0, text.length - held.length));
    };
    const whole = await this.stream(
      { ...request, stream: true, stream_options: { include_usage: true } },
      signal,
      hear,
    );
    for (const chunk of whole ? completionToChunks(whole) : []) await hear(chunk);
    if (held) await onText(held);
    return whole ?? answer.completion;
  }

  /** Most providers know only `max_tokens`. A model that refuses it gets the newer name from then on. */
  private async postWithTokenLimitFallback<T>(
    request: RequestBody,
    signal: AbortSignal,
    use: (answer: Dispatcher.ResponseData) => Promise<T>,
    route = CHAT,
  ): Promise<T> {
    const { model, max_tokens } = request;
    const renames = max_tokens !== undefined && this.newerModels.has(model);
    const body = renames
      ? { ...request, max_tokens: undefined, max_completion_tokens: max_tokens }
      : request;
    try {
      return await this.sendRequest(stringifyJson(body), signal, use, route);
    } catch (error) {
      if (renames || max_tokens === undefined || !asksForNewLimitField(error)) throw error;
      this.newerModels.set(model, true);
      return this.postWithTokenLimitFallback(request, signal, use, route);
    }
  }

  private async sendRequest<T>(
    body: string,
    signal: AbortSignal,
    use: (answer: Dispatcher.ResponseData) => Promise<T>,
    route: string,
  ): Promise<T> {
    const { origin, headers } = this;
    const path = this.pathOf(route);
    // 0 turns these limits off, which leaves the caller's signal as the only one.
    const patience = (this.endpoint.timeoutSeconds ?? 0) * 1000;
    try {
      const answer = await this.dispatcher.request({
        method: 'POST',
        origin,
        path,
        headers,
        body,
        signal,
        headersTimeout: patience,
        bodyTimeout: patience,
      });
      if (answer.statusCode === 200) return await use(answer);
      throw toModelError(answer, await textOf(answer.body), this.endpoint.apiKey);
    } catch (error) {
      signal.throwIfAborted();
      throw failureOf(error);
    }
  }
}
