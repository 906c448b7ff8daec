import type { FetchLike } from '@modelcontextprotocol/client';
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

/** A `fetch` for the MCP SDK that goes through `outbound`. */
export function guardedFetch(
  outbound: OutboundHttpClient,
  defaults: { signal?: AbortSignal; maxRedirects?: number } = {},
): FetchLike {
  return async (url, { method = 'GET', headers, body, signal } = {}) => {
    const answer = await outbound.request(String(url), {
      ...defaults,
      method,
      headers: Object.fromEntries(new Headers(headers)),
      body: typeof body === 'string' || body instanceof URLSearchParams ? String(body) : undefined,
      ...(signal && { signal }),
    });
    const init = {
      status: answer.statusCode,
      headers: Object.entries(answer.headers).map(([name, value]): [string, string] => [
        name,
        String(value),
      ]),
    };
    if (WITHOUT_BODY.includes(answer.statusCode)) {
      await answer.body.dump();
      return new Response(null, init);
    }
    if (answer.statusCode < 300) return new Response(bounded(answer.body), init);
    // The SDK leaves some errors unread, which would keep their connections taken.
    return new Response(await new Response(bounded(answer.body)).arrayBuffer(), init);
  };
}
