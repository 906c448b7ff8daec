import type { FetchLike } from '@modelcontextprotocol/sdk/shared/transport.js';
import type { OutboundHttpClient } from '#platform/outbound';

const MAX_ANSWER_BYTES = 8 * 1024 * 1024;
const WITHOUT_BODY = [204, 205, 304];

async function* bounded(body: AsyncIterable<Buffer>): AsyncGenerator<Uint8Array> {
  let size = 0;
  for await (const part of body) {
    if ((size += part.length) > MAX_ANSWER_BYTES) throw new Error('The answer is too large.');
    yield part;
  }
}

/** A `fetch` for the MCP SDK that goes through `outbound`, with the server's credentials. */
export function guardedFetch(
  outbound: OutboundHttpClient,
  credentials: Readonly<Record<string, string>>,
): FetchLike {
  return async (url, { method = 'GET', headers, body, signal } = {}) => {
    const own = new Headers(headers);
    // Galley takes no requests from a server, so it opens no stream to listen on.
    if (method === 'GET' && !own.has('last-event-id')) return new Response(null, { status: 405 });
    const answer = await outbound.request(String(url), {
      method,
      headers: { ...credentials, ...Object.fromEntries(own) },
      body: typeof body === 'string' ? body : undefined,
      signal: signal ?? undefined,
    });
    const init = {
      status: answer.statusCode,
      headers: Object.entries(answer.headers).map(([name, value]): [string, string] => [
        name,
        String(value),
      ]),
    };
    if (answer.statusCode < 300 && !WITHOUT_BODY.includes(answer.statusCode)) {
      return new Response(bounded(answer.body), init);
    }
    // An error response may repeat the credentials, so only its status is passed on.
    await answer.body.dump();
    return new Response(null, { status: answer.statusCode });
  };
}
