import { Injectable } from '@nestjs/common';
import { Config } from '#platform/config';
import { parseJson, stringifyJson, valueAt } from '#platform/json';
import { Timeout } from '#platform/timeout';
import { ComposioError } from './composio-error.js';

const MAX_ANSWER_BYTES = 32 * 1024 * 1024;
const MAX_REASON_CHARACTERS = 300;

interface Call {
  readonly body?: object;
  readonly signal?: AbortSignal;
  readonly timeoutSeconds?: number;
}

async function jsonOf({ body }: Response): Promise<unknown> {
  const parts: Uint8Array[] = [];
  let size = 0;
  for await (const part of (body ?? []) as AsyncIterable<Uint8Array>) {
    size += part.length;
    if (size > MAX_ANSWER_BYTES) {
      throw new ComposioError(`Composio's answer is over ${MAX_ANSWER_BYTES} bytes.`, false);
    }
    parts.push(part);
  }
  try {
    return parseJson(Buffer.concat(parts).toString('utf8'));
  } catch {
    // Such as a proxy's error page. The caller reports the status, or the missing field.
    return undefined;
  }
}

/**
 * Sends requests to Composio's REST API. It never retries. Composio's SDK is far larger than these
 * few calls.
 */
@Injectable()
export class ComposioHttpClient {
  constructor(private readonly config: Config) {}

  /** Returns the operator's key, or throws if none is set. */
  requireApiKey(): string {
    const { apiKey } = this.config.composio;
    if (apiKey !== undefined) return apiKey;
    throw new ComposioError('Composio is off. Ask the operator to set COMPOSIO_API_KEY.', false);
  }

  async send(method: string, path: string, call: Call = {}): Promise<unknown> {
    const { body, signal, timeoutSeconds = 15 } = call;
    const headers = {
      'x-api-key': this.requireApiKey(),
      ...(body && { 'content-type': 'application/json' }),
    };
    using timeout = new Timeout(timeoutSeconds * 1000, { parent: signal });
    try {
      const response = await fetch(`${this.config.composio.baseUrl}/api/v3.1${path}`, {
        method,
        headers,
        body: body && stringifyJson(body),
        // A redirect would take the key along.
        redirect: 'error',
        signal: timeout.signal,
      });
      const answer = await jsonOf(response);
      if (response.ok) return answer;
      throw this.toComposioError(response, answer);
    } catch (error) {
      signal?.throwIfAborted();
      if (error instanceof ComposioError) throw error;
      const problem = timeout.expired ? `took over ${timeoutSeconds} s` : 'could not be reached';
      throw new ComposioError(`Composio ${problem}.`, true);
    }
  }

  /** Makes Composio's error text safe to store and to show to a tenant. */
  sanitizeErrorMessage(words: unknown): string {
    if (typeof words !== 'string' || words === '') return 'no reason given';
    return words
      .replaceAll(this.requireApiKey(), '[key]')
      .replaceAll('\0', '')
      .slice(0, MAX_REASON_CHARACTERS)
      .replace(/\.$/, '')
      .toWellFormed();
  }

  private toComposioError({ status, headers }: Response, answer: unknown): ComposioError {
    if (status === 401) {
      return new ComposioError('Composio refused COMPOSIO_API_KEY. Tell the operator.', true, 401);
    }
    const reason = this.sanitizeErrorMessage(valueAt(answer, ['error', 'message']));
    const transient = status >= 500 || status === 408 || status === 429;
    const retryAfter = Number(headers.get('retry-after')) || undefined;
    const message = `Composio answered ${status}: ${reason}.`;
    return new ComposioError(message, transient, status, retryAfter);
  }
}
