import { credentials } from './credentials';
import { parseJson } from './json';
import { Refusal, UNREACHABLE } from './refusal';
import type { Routes } from './routes';

export type Route = keyof Routes;
export type Answer<R extends Route> = Routes[R]['answer'];

type PathNames<Path> = Path extends `${string}{${infer Name}}${infer Rest}`
  ? Name | PathNames<Rest>
  : never;

/** The parameters of the path by their names, and the route's `query` and `body`. */
export type Request<R extends Route> = Record<PathNames<R>, string | number> &
  Partial<Omit<Routes[R], 'answer'>>;

export function addressOf(route: Route, request: object): { method: string; url: string } {
  const [method = '', template = ''] = route.split(' ');
  const named = request as Record<string, string>;
  const path = template.replace(/\{(\w+)}/g, (_, name: string) =>
    encodeURIComponent(named[name] ?? ''),
  );
  const { query = {} } = request as { query?: Record<string, string | undefined> };
  const given = Object.entries(query).filter(
    (pair): pair is [string, string] => pair[1] !== undefined && pair[1] !== '',
  );
  return {
    method,
    url: given.length > 0 ? `${path}?${new URLSearchParams(given).toString()}` : path,
  };
}

export async function send<R extends Route>(
  route: R,
  request: Request<R>,
  signal?: AbortSignal,
): Promise<Response> {
  const { method, url } = addressOf(route, request);
  const { body } = request as { body?: unknown };
  const headers = await credentials.headers();
  if (body !== undefined) headers['content-type'] = 'application/json';
  const response = await fetch(url, { method, headers, signal, body: JSON.stringify(body) }).catch(
    (error: unknown) => {
      throw signal?.aborted ? error : new Error(UNREACHABLE);
    },
  );
  if (response.ok) return response;
  // A proxy's refusal is not JSON, and then its status is all that can be said.
  throw Refusal.from(response.status, await response.json().catch(() => undefined));
}

export async function api<R extends Route>(route: R, request: Request<R>): Promise<Answer<R>> {
  const text = await (await send(route, request)).text();
  return text ? parseJson(text) : undefined;
}

export async function download<R extends Route>(
  route: R,
  request: Request<R>,
  filename: string,
): Promise<void> {
  const bytes = await (await send(route, request)).blob();
  const href = URL.createObjectURL(new Blob([bytes], { type: 'application/octet-stream' }));
  Object.assign(document.createElement('a'), { href, download: filename }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
