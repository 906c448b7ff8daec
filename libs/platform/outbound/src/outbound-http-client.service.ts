import { Injectable } from '@nestjs/common';
import { Agent, type Dispatcher } from 'undici';
import { type AllowedTarget, Config } from '#platform/config';
import { ApiError, invalidRequest } from '#platform/http';
import { Timeout } from '#platform/timeout';
import { allowedAddressesOf, guardedConnector } from './guarded-connector.js';
import { OutboundRefusedError } from './outbound-refused-error.js';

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
  /** After this many redirects, the next one is returned as the response. Default: 3. */
  readonly maxRedirects?: number;
  /** Whether to follow a redirect. If not, it is returned as the response. Default: follow. */
  readonly mayRedirectTo?: (target: URL) => boolean;
}

/** Continues a sentence that begins with the URL. Undefined if the URL is usable. */
export function findUrlProblem(url: string, base?: URL): string | undefined {
  const parsed = URL.canParse(url, base?.href) ? new URL(url, base) : undefined;
  if (!parsed || !['http:', 'https:'].includes(parsed.protocol)) {
    return 'must be a URL that starts with http:// or https://';
  }
  return parsed.username || parsed.password ? 'must not hold a user name or password' : undefined;
}

function parseTargetUrl(url: string, base?: URL): URL {
  const problem = findUrlProblem(url, base);
  if (problem) throw new OutboundRefusedError(`${base ? 'A redirect' : 'The address'} ${problem}.`);
  return new URL(url, base);
}

function toRedirectedRequest(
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

/**
 * The one HTTP client for URLs that tenants give. A refused target throws `OutboundRefusedError`.
 */
@Injectable()
export class OutboundHttpClient {
  /** For libraries that make their own requests. It checks every connection that it opens. */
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
    let target = parseTargetUrl(url);
    let request = options;
    for (let redirects = 0; ; redirects++) {
      const { method = 'GET', headers, body } = request;
      const { origin, pathname, search } = target;
      const path = pathname + search;
      const answer = await this.dispatcher.request({ origin, path, method, headers, body, signal });
      const { location } = answer.headers;
      const follows = REDIRECTS.includes(answer.statusCode) && redirects < maxRedirects;
      if (!follows || typeof location !== 'string') return answer;
      if (
        options.mayRedirectTo &&
        URL.canParse(location, target.href) &&
        !options.mayRedirectTo(new URL(location, target))
      )
        return answer;
      await answer.body.dump();
      target = parseTargetUrl(location, target);
      request = toRedirectedRequest(request, answer.statusCode, target.origin === origin);
    }
  }

  /**
   * Throws a 400 on save if a URL would be refused. A name that does not resolve yet passes, since
   * each connection is checked anyway. Call it outside any transaction.
   */
  async requireAllowed(url: string, param: string): Promise<void> {
    const problem = findUrlProblem(url);
    if (problem) throw invalidRequest(param, problem);
    await allowedAddressesOf(new URL(url), this.allow).catch((error: unknown) => {
      if (!(error instanceof OutboundRefusedError)) return;
      throw new ApiError('invalid_request', `${param} is refused: ${error.message}`, { param });
    });
  }
}
