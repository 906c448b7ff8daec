import { once } from 'node:events';
import { createServer } from 'node:net';
import { until } from './until.js';

/** Listens on loopback. It waits for a fixed port that another run of the tests is using. */
export function listen(server, port = 0) {
  const isListening = () =>
    once(server.listen(port, '127.0.0.1'), 'listening').catch((error) => {
      if (error.code !== 'EADDRINUSE') throw error;
    });
  return until(isListening, `port ${port} to be free`, 100);
}

export async function freePort() {
  const server = createServer();
  await listen(server);
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}
