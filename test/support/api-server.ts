import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { listen } from './listen.js';
import { until } from './until.js';

/**
 * A company's own API on loopback, for one test. `answer` gets `{method, url, path, query, headers,
 * text, json}`, and gives a JSON value, or `reply(…)`, at once or later.
 */
export async function startApi(answer = () => ({ ok: true })) {
  const requests = [];
  const server = createServer(async (incoming, response) => {
    const text = (await buffer(incoming).catch(() => '')).toString();
    const { pathname: path, searchParams: query } = new URL(incoming.url, 'http://api');
    const { method, url, headers } = incoming;
    const json = /json/.test(headers['content-type']) ? JSON.parse(text) : undefined;
    const request = {
      method,
      url,
      path,
      query,
      headers,
      text,
      json,
      key: headers['idempotency-key'],
    };
    requests.push(request);
    const given = await answer(request, response);
    if (response.destroyed) return;
    const { status, body, headers: own } = given instanceof Reply ? given : reply(200, given);
    const isRaw = typeof body === 'string' || Buffer.isBuffer(body);
    response.writeHead(status, {
      'content-type': isRaw ? 'text/plain' : 'application/json',
      ...own,
    });
    response.end(isRaw ? body : JSON.stringify(body));
  });
  await listen(server);
  onTestFinished(() => server.close().closeAllConnections());
  const to = (start) => requests.filter(({ path }) => path.startsWith(start));
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    host: `127.0.0.1:${server.address().port}`,
    requests,
    to,
    untilSent: (start, count = 1) =>
      until(() => to(start).length >= count, `${count} requests to ${start}`),
  };
}

class Reply {}

export function reply(status, body = '', headers = {}) {
  return Object.assign(new Reply(), { status, body, headers });
}

export const never = () => new Promise(() => {});
