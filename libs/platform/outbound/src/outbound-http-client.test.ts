import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterAll, expect, it } from 'vitest';
import { Config } from '#platform/config';
import { OutboundHttpClient, OutboundRefusedError } from './index.js';

/** Redirects to `?to=`, and otherwise answers with the headers that it got. */
async function loopback() {
  const server = createServer(({ url, headers }, response) => {
    const location = url === '/loop' ? url : new URLSearchParams(url.slice(1)).get('to');
    if (location) response.writeHead(307, { location });
    response.end(JSON.stringify(headers));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterAll(() => void server.close().closeAllConnections());
  const { port } = server.address();
  const site = { port, url: `http://127.0.0.1:${port}`, connections: 0 };
  server.on('connection', () => site.connections++);
  return site;
}

const [listed, alsoListed, unlisted] = await Promise.all([loopback(), loopback(), loopback()]);
const outbound = new OutboundHttpClient(
  new Config({ GALLEY_OUTBOUND_ALLOW: `127.0.0.1:${listed.port},localhost:${alsoListed.port}` }),
);

it.each(['127.0.0.1', 'localhost', '2130706433', '0x7f.1', '[::ffff:127.0.0.1]'])(
  'opens no connection to an unlisted port of %s',
  async (host) => {
    const url = `http://${host}:${unlisted.port}`;

    await expect(outbound.request(url)).rejects.toThrow(OutboundRefusedError);
    await expect(outbound.request(`${listed.url}/?to=${url}`)).rejects.toThrow(
      OutboundRefusedError,
    );
    await expect(
      outbound.dispatcher.request({ origin: url, path: '/', method: 'GET' }),
    ).rejects.toThrow(OutboundRefusedError);
    await expect(outbound.requireAllowed(url, 'url')).rejects.toMatchObject({ status: 400 });
    expect(unlisted.connections).toBe(0);
  },
);

it('takes credentials along a redirect only within the origin', async () => {
  const keySeenAt = async (to) => {
    const headers = { 'x-api-key': 'secret' };
    const { body } = await outbound.request(`${listed.url}/?to=${to}`, { headers });
    return (await body.json())['x-api-key'];
  };

  expect(await keySeenAt('/here')).toBe('secret');
  expect(await keySeenAt(`http://localhost:${alsoListed.port}`)).toBeUndefined();
});

it('stops following a loop', async () => {
  expect((await outbound.request(`${listed.url}/loop`)).statusCode).toBe(307);
});

it('accepts on save only plain http and https URLs', async () => {
  await outbound.requireAllowed(listed.url, 'url');
  const { host } = new URL(listed.url);
  for (const url of ['nonsense', `ftp://${host}`, `http://me:secret@${host}`]) {
    await expect(outbound.requireAllowed(url, 'url')).rejects.toThrow(/^url must/);
  }
});
