import type { Dispatcher } from 'undici';
import { ApiError } from '#platform/http';
import { stringifyJson, textAt, valueAt } from '#platform/json';
import { OutboundRefusedError } from '#platform/outbound';
import { parsed, textOf } from '../completions/read-answer.js';
import { ModelError } from '../model-error.js';
import type { Endpoint } from './protocol.js';
import { toModelError } from './provider-error.js';

/** A shorter value of a header is no secret, and hiding it would garble messages. */
const MIN_SECRET_LENGTH = 8;

export type Headers = Record<string, string>;

export function bearerAuth(apiKey: string): Headers {
  return { authorization: `Bearer ${apiKey}` };
}

/** Returns the headers that sign one request. */
export type Signer = (request: { url: URL; method: string; body?: string }) => Promise<Headers>;

/** How a protocol sends a key: in fixed headers, or as a signature of each request. */
export type Authentication = (apiKey: string) => Headers | Signer;

/** An `ApiError` comes from a listener and not from the provider, so it passes unchanged. */
export function toCallFailure(error: unknown): Error {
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

interface ProviderRequest {
  readonly url: URL;
  /** Sent as JSON. Without one, the request is a GET. */
  readonly body?: object;
  readonly headers?: Headers;
  readonly signal: AbortSignal;
}

/** Every request to a provider goes through here. It follows no redirect and never retries. */
export class ProviderHttp {
  /** The `Server` header of the latest answer. */
  serverName?: string;
  private readonly headers: Headers;
  private readonly sign?: Signer;
  private readonly secrets: string[];
  private readonly base: URL;

  constructor(
    private readonly endpoint: Endpoint,
    private readonly dispatcher: Dispatcher,
    authenticate: Authentication,
  ) {
    const { apiKey, headers = {} } = endpoint;
    this.base = new URL(endpoint.baseUrl);
    const auth = apiKey ? authenticate(apiKey) : {};
    if (typeof auth === 'function') this.sign = auth;
    this.headers = {
      'content-type': 'application/json',
      ...(typeof auth === 'object' && auth),
      ...headers,
    };
    this.secrets = [
      ...(apiKey ? [apiKey] : []),
      // A key may be several, joined by colons.
      ...[...(apiKey?.split(':') ?? []), ...Object.values(headers)].filter(
        ({ length }) => length >= MIN_SECRET_LENGTH,
      ),
    ];
  }

  urlOf(route: string): URL {
    const { origin, pathname, search } = this.base;
    return new URL(`${origin}${pathname.replace(/\/$/, '')}/${route}${search}`);
  }

  /** Hands a 200 to `read`. Anything else is thrown as a `ModelError`. */
  async send<T>(
    { url, body, headers, signal }: ProviderRequest,
    read: (answer: Dispatcher.ResponseData) => Promise<T> | T,
  ): Promise<T> {
    // 0 turns these limits off, which leaves the caller's signal as the only one.
    const patience = (this.endpoint.timeoutSeconds ?? 0) * 1000;
    try {
      const sent = { method: body ? 'POST' : 'GET', body: body && stringifyJson(body) };
      const signature = this.sign && (await this.sign({ url, ...sent }));
      const answer = await this.dispatcher.request({
        method: sent.method,
        body: sent.body,
        origin: url.origin,
        path: url.pathname + url.search,
        headers: { ...headers, ...this.headers, ...signature },
        signal,
        headersTimeout: patience,
        bodyTimeout: patience,
      });
      const { statusCode: status } = answer;
      this.serverName = answer.headers.server?.toString();
      if (status === 200) return await read(answer);
      const retryAfter = answer.headers['retry-after'];
      const refusal = parsed(await textOf(answer.body));
      throw toModelError({ status, retryAfter, body: refusal }, this.secrets);
    } catch (error) {
      signal.throwIfAborted();
      throw toCallFailure(error);
    }
  }

  json(request: ProviderRequest): Promise<unknown> {
    return this.send(request, async ({ body }) => this.unlessFailed(parsed(await textOf(body))));
  }

  /** The values of `field` in a list of models, which the answer has under `list`. */
  async listNames(request: ProviderRequest, list: string, field: string): Promise<string[]> {
    const answer = await this.json(request);
    const models = Array.isArray(answer) ? answer : valueAt(answer, [list]);
    if (Array.isArray(models)) return models.map((model) => textAt(model, field)).filter(Boolean);
    const message = "The provider's answer is not a list of models. Check its URL and protocol.";
    throw new ModelError('provider_error', message, { transient: false });
  }

  /** Throws the error that an answer or a chunk carries, although its status was 200. */
  unlessFailed<T>(answer: T): T {
    const error =
      valueAt(answer, ['error']) ??
      valueAt(answer, ['0', 'error']) ??
      valueAt(answer, ['choices', '0', 'error']) ??
      (valueAt(answer, ['object']) === 'error' && answer);
    if (error) throw this.toStreamError(error);
    return answer;
  }

  toStreamError(error: unknown): ModelError {
    return toModelError({ body: { error } }, this.secrets);
  }
}
