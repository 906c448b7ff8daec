import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, it, onTestFinished } from 'vitest';
import { Galley } from '../support/galley.js';
import { withBrowser } from './browser.js';

const newTab = withBrowser();

async function startSite() {
  const server = createServer((_request, response) => response.end('A site'));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

it('lets a page call a gateway endpoint from an allowed origin, and from no other', async () => {
  const galley = await Galley.start();
  onTestFinished(() => galley.stop());
  const acme = await galley.newWorkspace();
  const [allowed, other] = [await startSite(), await startSite()];
  const { base_url } = await acme.post('/api/endpoints', {
    slug: 'site',
    model: 'offline',
    cors: { allowed_origins: [allowed] },
  });
  const callFrom = async (origin) => {
    const tab = await newTab(origin);
    await tab.page.goto('/');
    const outcome = await tab.page.evaluate(
      ([url, key]) =>
        fetch(url, {
          method: 'POST',
          headers: { authorization: `Bearer ${key}`, 'content-type': 'application/json' },
          body: JSON.stringify({
            model: 'offline',
            messages: [{ role: 'user', content: 'Hello.' }],
          }),
        }).then((response) => response.json(), String),
      [new URL(`${base_url}/chat/completions`, galley.url).href, acme.key],
    );
    return { outcome, errors: tab.errors };
  };

  expect((await callFrom(allowed)).outcome).toMatchObject({ object: 'chat.completion' });
  const refused = await callFrom(other);
  expect(refused.outcome).toBe('TypeError: Failed to fetch');
  await expect.poll(() => refused.errors.join()).toContain('blocked by CORS policy');
  expect((await acme.get('/api/workspaces/current/usage')).total.calls).toBe(1);
});
