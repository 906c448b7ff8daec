import { Injectable } from '@nestjs/common';
import { Agent, type Dispatcher } from 'undici';
import { type AllowedTarget, Config } from '#platform/config';
import { ApiError, invalidRequest } from '#platform/http';
import { Timeout } from '#platform/timeout';
import { allowedAddressesOf, guardedConnector } from './guarded-connector.js';
import { OutboundRefused } from './outbound-refused.js';

const REDIRECTS = [301, 302, 303, 307, 308];
const DEFAULT_MILLISECONDS = 30_000;
/** Any other header may be a credential, and does not follow a redirect to another origin. */
const HARMLESS_HEADER = /^(accept|content-type|user-agent)$/i;

export interface OutboundRequest {
  readonly method?: Dispatcher.HttpMethod;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: string | Buffer;
  /** Ends the whole exchange, the reading of the body too. Default: after 30 s. */
  readonly signal?: AbortSignal;
  /** A redirect past this many is the answer. Default: 3. */
  readonly maxRedirects?: number;
}

function problemOf(url: string, base?: URL): string | undefined {
  const parsed = URL.canParse(url, base?.href) ? new URL(url, base) : undefined;
  if (!parsed || !['http:', 'https:'].includes(parsed.protocol)) {
    return 'must be a URL that starts with http:// or https://';
  }
  return parsed.username || parsed.password ? 'must not hold a user name or password' : undefined;
}

function targetOf(url: string, base?: URL): URL {
  const problem = problemOf(url, base);
  if (problem) throw new OutboundRefused(`${base ? 'A redirect' : 'The address'} ${problem}.`);
  return new URL(url, base);
}

function redirected(
  request: OutboundRequest,
  status: number,
  sameOrigin: boolean,
): OutboundRequest {
  const headers = Object.entries(request.headers ?? {}).filter(
    ([name]) => sameOrigin || HARMLESS_HEADER.test(name),
  );
  return {
    ...request,
    headers: Object.fromEntries(headers),
    ...(status === 303 && { method: 'GET', body: undefined }),
  };
}

/** The one way to reach a URL that a tenant gave. What it will not reach is `OutboundRefused`. */
@Injectable()
export class Outbound {
  /** For clients that bring their own requests. It checks every connection that it opens. */
  readonly dispatcher: Dispatcher;
  private readonly allow: readonly AllowedTarget[];

  constructor(config: Config) {
    this.allow = config.outbound.allow;
    this.dispatcher = new Agent({ connect: guardedConnector(this.allow) });
  }

  /** Read or `dump()` the answer's body, or its connection stays taken. */
  async request(url: string, options: OutboundRequest = {}): Promise<Dispatcher.ResponseData> {
    // No `using`: the limit also covers reading the body, which happens after the return.
    const { signal = new Timeout(DEFAULT_MILLISECONDS).signal, maxRedirects = 3 } = options;
    let target = targetOf(url);
    let request = options;
    for (let redirects = 0; ; redirects++) {
      const { method = 'GET', headers, body } = request;
      const { origin, pathname, search } = target;
      const path = pathname + search;
      const answer = await this.dispatcher.request({ origin, path, method, headers, body, signal });
      const { location } = answer.headers;
      const follows = REDIRECTS.includes(answer.statusCode) && redirects < maxRedirects;
      if (!follows || typeof location !== 'string') return answer;
      await answer.body.dump();
      target = targetOf(location, target);
      request = redirected(request, answer.statusCode, target.origin === origin);
    }
  }

  /**
   * Tells a tenant on save, with a 400, that a URL would be refused. A name that does not resolve
   * yet passes: what protects is the check on each connection. Call it outside any transaction.
   */
  async requireAllowed(url: string, param: string): Promise<void> {
    const problem = problemOf(url);
    if (problem) throw invalidRequest(param, problem);
    await allowedAddressesOf(new URL(url), this.allow).catch((error: unknown) => {
      if (!(error instanceof OutboundRefused)) return;
      throw new ApiError('invalid_request', `${param} is refused: ${error.message}`, { param });
    });
  }
}
