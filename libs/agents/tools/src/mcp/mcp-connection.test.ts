import { expect, it, onTestFinished } from 'vitest';
import { modernHandler, serveFetch } from '../../../../../test/support/mcp-2026-server.js';
import { startToolServer } from '../../../../../test/support/mcp-servers.js';
import { McpConnection } from './mcp-connection.js';
import { McpCredentials } from './mcp-credentials.js';

async function callOrders({ url, stop }, idempotencyKey) {
  const connection = new McpConnection(new McpCredentials({ url, headers: {} }, fetch), console);
  onTestFinished(() => connection.close().then(stop));
  const { signal } = new AbortController();
  await connection.callTool({ name: 'orders', parameters: {} }, {}, { signal, idempotencyKey });
}

it("sends a call's idempotency key in _meta, in both revisions", async () => {
  const calls = [];
  const earlier = await startToolServer({ orders: () => 'None.' });

  await callOrders(await serveFetch(modernHandler(calls)), 'key-1');
  await callOrders(earlier, 'key-2');

  expect(calls[0].meta).toMatchObject({ idempotencyKey: 'key-1' });
  expect(earlier.callsOf('orders')[0]._meta).toEqual({ idempotencyKey: 'key-2' });
});
