import { Readable } from 'node:stream';
import { isRecord } from '#platform/json';
import type { JsonObject } from '../../completions/chunks.js';
import { tooLarge } from '../../completions/read-answer.js';
import type { RequestBody } from '../../completions/request-body.js';
import type { ProviderHttp } from '../provider-http.js';
import type { SdkAdapter } from './sdk-adapter.js';
import { nativeFieldsOf } from './to-call-options.js';

/** Of a whole stream, with its framing. The packages keep parts of it in memory. */
const MAX_STREAM_BYTES = 64 * 1024 * 1024;
/** The packages get a placeholder for a key. `ProviderHttp` adds the real one. */
const AUTH_HEADERS = ['authorization', 'x-api-key', 'x-goog-api-key'];

function mergeDeep(base: unknown, added: unknown): unknown {
  if (!isRecord(base) || !isRecord(added)) return added;
  const merged = Object.entries(added).map(([name, value]) => [name, mergeDeep(base[name], value)]);
  return { ...base, ...Object.fromEntries(merged) };
}

async function* bounded(body: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let size = 0;
  for await (const bytes of body) {
    if ((size += bytes.length) > MAX_STREAM_BYTES) throw tooLarge(MAX_STREAM_BYTES);
    yield bytes;
  }
}

/** A `fetch` for one call of a provider package, with Galley's address rules, limits and errors. */
export function sdkFetch(
  adapter: SdkAdapter,
  http: ProviderHttp,
  chatRequest: RequestBody,
  signal: AbortSignal,
): typeof fetch {
  return (url, init) => {
    const headers = [...new Headers(init?.headers)].filter(
      ([name]) => !AUTH_HEADERS.includes(name),
    );
    const written = JSON.parse(init?.body as string) as JsonObject;
    const adapted = adapter.adaptRequest?.(written, chatRequest) ?? written;
    const request = {
      url: new URL(url instanceof Request ? url.url : url),
      body: mergeDeep(adapted, nativeFieldsOf(chatRequest)) as JsonObject,
      headers: Object.fromEntries(headers),
      signal,
    };
    return http.send(request, ({ body }) => {
      const bytes = bounded(body);
      const stream = Readable.toWeb(Readable.from(adapter.adaptStream?.(bytes) ?? bytes));
      return new Response(stream);
    });
  };
}
