import type { FetchLike } from '@modelcontextprotocol/client';
import { McpAccessDeniedError } from './mcp-failure.js';

/** A shorter part of a URL's path is a word, and not a key. */
const MIN_KEY_IN_PATH = 16;

export interface McpAddress {
  readonly url: string;
  readonly headers: Readonly<Record<string, string>>;
}

/** A server's OAuth access token. Both methods throw an `ApiError` when there is none to be had. */
export interface AccessTokens {
  getCurrent(): Promise<string>;
  /** Returns a token in place of one that the server has refused. */
  replace(refused: string): Promise<string>;
}

/** Adds a server's credentials to requests, and knows them so that errors can leave them out. */
export class McpCredentials {
  readonly secrets: Set<string>;

  constructor(
    readonly address: McpAddress,
    private readonly send: FetchLike,
    private readonly tokens?: AccessTokens,
  ) {
    const { pathname, searchParams } = new URL(address.url);
    this.secrets = new Set([
      ...Object.values(address.headers).map((value) => value.replace(/^(Bearer|Basic) +/i, '')),
      ...pathname.split('/').filter(({ length }) => length >= MIN_KEY_IN_PATH),
      ...searchParams.values(),
    ]);
  }

  readonly fetch: FetchLike = async (url, init = {}) => {
    // Galley takes no requests from a server, so it opens no stream to listen on.
    if (init.method === 'GET' && !new Headers(init.headers).has('last-event-id')) {
      return new Response(null, { status: 405 });
    }
    const token = await this.tokens?.getCurrent();
    let answer = await this.sendWith(token, url, init);
    if (answer.status === 401 && token) {
      answer = await this.sendWith(await this.tokens?.replace(token), url, init);
    }
    if (answer.status !== 401 && answer.status !== 403) return answer;
    throw new McpAccessDeniedError(answer, await answer.text());
  };

  private sendWith(
    token: string | undefined,
    url: string | URL,
    init: RequestInit,
  ): Promise<Response> {
    const headers = new Headers(this.address.headers);
    for (const [name, value] of new Headers(init.headers)) headers.set(name, value);
    if (token) {
      this.secrets.add(token);
      headers.set('authorization', `Bearer ${token}`);
    }
    return this.send(url, { ...init, headers });
  }
}
