import type { FetchLike } from '@modelcontextprotocol/client';
import { Injectable } from '@nestjs/common';
import { ApiError } from '#platform/http';
import { OutboundHttpClient } from '#platform/outbound';
import { Timeout } from '#platform/timeout';
import { guardedFetch } from '../guarded-fetch.js';
import { explainNetworkFailure, quoting, reasonIn } from '../mcp-failure.js';

export const OAUTH_TIMEOUT_SECONDS = 15;

type Sdk = typeof import('@modelcontextprotocol/client');

function explain(error: unknown, secrets: readonly string[]): string {
  const unreachable = explainNetworkFailure(error, 'authorization server');
  if (unreachable) return unreachable;
  const { message, body } = error as Error & { body?: unknown };
  return `OAuth failed${quoting(typeof body === 'string' ? reasonIn(body) || message : message, secrets)}`;
}

/** Runs the SDK's OAuth steps through `outbound`, within a time limit. */
@Injectable()
export class AuthorizationServerClient {
  constructor(private readonly outbound: OutboundHttpClient) {}

  /** Throws an `ApiError` that names none of `secrets`, with OAuth's code in its `details`. */
  async run<T>(
    secrets: readonly (string | undefined)[],
    work: (sdk: Sdk, fetchFn: FetchLike) => Promise<T>,
  ): Promise<T> {
    const sdk = await import('@modelcontextprotocol/client');
    using timeout = new Timeout(OAUTH_TIMEOUT_SECONDS * 1000, {
      reason: () => new ApiError('timeout', 'The authorization server did not answer in time.'),
    });
    try {
      // The SDK follows redirects itself, and only within an origin, as a body may hold secrets.
      return await work(
        sdk,
        guardedFetch(this.outbound, { signal: timeout.signal, maxRedirects: 0 }),
      );
    } catch (cause) {
      const known = secrets.filter((secret) => secret !== undefined);
      const details =
        cause instanceof sdk.OAuthError ? [{ code: cause.code.slice(0, 100) }] : undefined;
      throw new ApiError('invalid_request', explain(cause, known), { details });
    }
  }
}
