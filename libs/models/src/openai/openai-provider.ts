import { LRUCache } from 'lru-cache';
import type { Dispatcher } from 'undici';
import { OutboundRefused } from '#outbound';
import type { ChatProvider, ChatRequest, Completion, ModelChoice, TextListener } from '../chat.js';
import { ModelError } from '../model-error.js';
import { completionFrom, parsed, refusalOf, textOf } from './read-answer.js';
import { streamedCompletionOf } from './read-stream.js';

const MAX_REMEMBERED_MODELS = 100;

interface Endpoint {
  /** It ends in `/v1`, or whatever the provider has in its place. */
  readonly baseUrl: string;
  readonly apiKey?: string;
  /** Gives up on a call sooner than its caller would, which leaves time for a fallback. */
  readonly timeoutSeconds?: number;
}

type LimitField = 'max_tokens' | 'max_completion_tokens';

function bodyOf(
  { model, temperature, max_tokens }: ModelChoice,
  request: ChatRequest,
  limitField: LimitField,
  stream: boolean,
): string {
  const { messages, tools = [], mustAnswer, responseSchema: schema } = request;
  return JSON.stringify({
    model,
    messages,
    temperature,
    [limitField]: max_tokens,
    ...(stream && { stream, stream_options: { include_usage: true } }),
    ...(tools.length > 0 && {
      tools: tools.map(({ name, description, parameters }) => ({
        type: 'function',
        function: { name, description, parameters },
      })),
      tool_choice: mustAnswer ? 'none' : undefined,
    }),
    // Providers take only an object at the root of such a schema.
    ...(schema?.type === 'object' && {
      response_format: { type: 'json_schema', json_schema: { name: 'output', schema } },
    }),
  });
}

/** A provider that cannot stream sends the whole answer, whatever it was asked. */
async function read(
  model: string,
  { headers, body }: Dispatcher.ResponseData,
  onText: TextListener | undefined,
): Promise<Completion> {
  if (onText && String(headers['content-type']).startsWith('text/event-stream')) {
    return streamedCompletionOf(model, body, onText);
  }
  const completion = completionFrom(model, parsed(await textOf(body)));
  if (completion.text) await onText?.(completion.text);
  return completion;
}

function asksForNewLimitField(error: unknown): boolean {
  return (
    error instanceof ModelError &&
    error.status === 400 &&
    error.message.includes('max_completion_tokens')
  );
}

function failureOf(error: unknown): ModelError {
  if (error instanceof ModelError) return error;
  if (error instanceof OutboundRefused) {
    return new ModelError(error.code, error.message, { transient: false });
  }
  const { code = 'no answer' } = error as NodeJS.ErrnoException;
  if (/^UND_ERR_(HEADERS|BODY)_TIMEOUT$/.test(code)) {
    return new ModelError('timeout', 'The provider did not answer in time.', { transient: true });
  }
  const message = `The provider could not be reached (${code}).`;
  return new ModelError('provider_unreachable', message, { transient: true });
}

/** Any provider that speaks OpenAI's chat completions protocol. */
export class OpenAiProvider implements ChatProvider {
  private readonly origin: string;
  private readonly pathOf: (route: string) => string;
  private readonly headers: Record<string, string> = { 'content-type': 'application/json' };
  private readonly limitFields = new LRUCache<string, LimitField>({ max: MAX_REMEMBERED_MODELS });

  constructor(
    private readonly endpoint: Endpoint,
    private readonly dispatcher: Dispatcher,
  ) {
    const { origin, pathname, search } = new URL(endpoint.baseUrl);
    this.origin = origin;
    this.pathOf = (route) => `${pathname.replace(/\/$/, '')}/${route}${search}`;
    if (endpoint.apiKey) this.headers.authorization = `Bearer ${endpoint.apiKey}`;
  }

  /** Most providers know only `max_tokens`. A model that refuses it gets the newer name from then on. */
  async complete(
    choice: ModelChoice & { model: string },
    request: ChatRequest,
    signal: AbortSignal,
    onText?: TextListener,
  ): Promise<Completion> {
    const { model } = choice;
    const limitField = this.limitFields.get(model) ?? 'max_tokens';
    try {
      const body = bodyOf(choice, request, limitField, onText !== undefined);
      return await this.post(body, signal, (answer) => read(model, answer, onText));
    } catch (error) {
      if (limitField !== 'max_tokens' || !asksForNewLimitField(error)) throw error;
      this.limitFields.set(model, 'max_completion_tokens');
      return this.complete(choice, request, signal, onText);
    }
  }

  /** Another route of the same provider. Answers with the JSON of a 200, or throws `ModelError`. */
  call(route: string, request: object, signal: AbortSignal): Promise<unknown> {
    return this.post(
      JSON.stringify(request),
      signal,
      async ({ body }) => parsed(await textOf(body)),
      route,
    );
  }

  private async post<T>(
    body: string,
    signal: AbortSignal,
    use: (answer: Dispatcher.ResponseData) => Promise<T>,
    route = 'chat/completions',
  ): Promise<T> {
    const { origin, headers } = this;
    const path = this.pathOf(route);
    // With 0 the caller's signal is the only time limit, so that its setting is the one that applies.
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
      throw refusalOf(answer, await textOf(answer.body), this.endpoint.apiKey);
    } catch (error) {
      signal.throwIfAborted();
      throw failureOf(error);
    }
  }
}
