import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { listen } from './listen.js';
import { until } from './until.js';

/** A tenant's own server for outbound webhooks, on loopback, for one test. It answers `status`. */
export async function startReceiver(port = 0) {
  const receiver = {
    status: 204,
    requests: [],
    untilSent: (count) => until(() => receiver.requests.length >= count && receiver.requests),
  };
  const server = createServer(async (request, response) => {
    const body = await text(request);
    receiver.requests.push({ headers: request.headers, body, event: JSON.parse(body) });
    response.writeHead(receiver.status, { location: '/moved' }).end();
  });
  await listen(server, port);
  onTestFinished(() => server.close().closeAllConnections());
  return Object.assign(receiver, { url: `http://127.0.0.1:${server.address().port}/hook` });
}
