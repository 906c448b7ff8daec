import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer, get } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { inParallel } from '../support/measure.js';
import { newWorkspaceAt } from '../support/processes.js';

const RECIPES = '/api/workflow-recipes';
const RUNS = `${RECIPES}/executions`;
const ANSWER = JSON.stringify({
  choices: [{ message: { role: 'assistant', content: 'ok' }, finish_reason: 'stop' }],
});

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

/** A workspace with a provider of its own, which answers with the status that `statusOf` gives. */
async function newTenant(url, statusOf = () => 200) {
  const provider = createServer((request, response) =>
    request.resume().on('end', async () => response.writeHead(await statusOf()).end(ANSWER)),
  );
  await once(provider.listen(0, '127.0.0.1'), 'listening');
  const { key, call, addRecipe } = await newWorkspaceAt(url);
  const base_url = `http://127.0.0.1:${provider.address().port}/v1`;
  await call('POST', '/api/providers', { name: 'Own', base_url, models: ['own'] });
  await call('PUT', '/api/workspaces/current', { settings: { default_model: 'own' } });
  const count = async (status) =>
    (await call('GET', `${RUNS}?status=${status}&fields=summary&limit=1`)).total;
  return {
    call,
    addRecipe,
    headers: { authorization: `Bearer ${key}` },
    addWebhook: async (templates, fields) =>
      (await addRecipe(templates, { ...fields, schedule_config: { type: 'trigger' } })).webhook_url,
    async untilCompleted(total) {
      while ((await count('completed')) < total) {
        assert.equal(await count('failed'), 0);
        await sleep(500);
      }
    },
  };
}

async function deliver(webhook, body) {
  const response = await fetch(webhook, { method: 'POST', body });
  assert.equal(response.status, 202);
  return (await response.json()).execution_id;
}

async function outage(url, status) {
  const endsAt = Date.now() + 12_000;
  const tenant = await newTenant(url, () => (Date.now() < endsAt ? status : 200));
  const webhook = await tenant.addWebhook(['Work']);
  await inParallel(500, 32, () => deliver(webhook, '{}'));
  await tenant.untilCompleted(500);
}

/** Each makes its own workspaces, puts its load on Galley, and checks that its own work is done. */
export const LOADS = {
  async '48 prompts of control characters'(url) {
    const tenant = await newTenant(url);
    const webhook = await tenant.addWebhook(times(48, () => '{input.text}'.repeat(12)));
    const id = await deliver(webhook, JSON.stringify({ text: '\x01'.repeat(160_000) }));
    await tenant.untilCompleted(1);
    for (const path of [`${RUNS}/${id}`, RUNS, '/api/workspaces/current/export'])
      await tenant.call('GET', path);
  },

  '500 runs through 12 s of 503': (url) => outage(url, 503),
  '500 runs through 12 s of 429': (url) => outage(url, 429),

  async 'two providers that never answer'(url) {
    const released = sleep(8000, 200);
    const tenants = await Promise.all(times(2, () => newTenant(url, () => released)));
    for (const tenant of tenants) {
      const webhook = await tenant.addWebhook(['Work']);
      await inParallel(100, 32, () => deliver(webhook, '{}'));
    }
    for (const tenant of tenants) await tenant.untilCompleted(100);
  },

  async 'two webhook endpoints that never answer'(url) {
    const released = sleep(8000);
    const endpoint = createServer((_request, response) => released.then(() => response.end()));
    await once(endpoint.listen(0, '127.0.0.1'), 'listening');
    for (const tenant of await Promise.all(times(2, () => newTenant(url)))) {
      await tenant.call('POST', '/api/webhook-endpoints', {
        url: `http://127.0.0.1:${endpoint.address().port}/`,
        events: ['execution.completed'],
      });
      const webhook = await tenant.addWebhook(['Work']);
      await inParallel(100, 32, () => deliver(webhook, '{}'));
      await tenant.untilCompleted(100);
    }
    await released;
  },

  async '40 webhooks with uniqueItems'(url) {
    const tenant = await newTenant(url);
    const webhook = await tenant.addWebhook(['Work'], {
      inputs: { type: 'array', uniqueItems: true },
    });
    const body = JSON.stringify(times(8000, (id) => ({ id, kind: 'order' })));
    await Promise.all(times(40, () => deliver(webhook, body)));
    await tenant.untilCompleted(40);
  },

  async '30 webhooks of 1 MB'(url) {
    const tenant = await newTenant(url);
    const webhook = await tenant.addWebhook(times(5, () => '{input.text}'));
    const body = JSON.stringify({
      text: times(100_000, (n) => String(n * 7919).padEnd(10)).join(''),
    });
    await Promise.all(times(30, () => deliver(webhook, body)));
    await tenant.untilCompleted(30);
  },

  async 'a resumable upload of 100 MB'(url) {
    const tenant = await newTenant(url);
    const { id } = await tenant.call('POST', '/api/chats', {});
    const body = Buffer.alloc(100 * 2 ** 20, 'some words ');
    const headers = { ...tenant.headers, 'tus-resumable': '1.0.0' };
    const created = await fetch(`${url}/api/chats/${id}/documents`, {
      method: 'POST',
      headers: {
        ...headers,
        'upload-length': body.length,
        'upload-metadata': `filename ${btoa('large.txt')}`,
      },
    });
    const sent = await fetch(new URL(created.headers.get('location'), url), {
      method: 'PATCH',
      headers: {
        ...headers,
        'upload-offset': 0,
        'content-type': 'application/offset+octet-stream',
      },
      body,
    });
    assert.equal(sent.status, 204);
  },

  async '80 unread requests for 10 MB'(url) {
    const tenant = await newTenant(url);
    const webhook = await tenant.addWebhook(times(9, () => '{input.text}'));
    const id = await deliver(webhook, JSON.stringify({ text: 'x'.repeat(1_000_000) }));
    await tenant.untilCompleted(1);
    const options = { headers: tenant.headers, agent: false };
    await Promise.all(times(80, () => once(get(`${url}${RUNS}/${id}`, options), 'response')));
  },

  async '20 streams on 50 steps'(url) {
    const tenant = await newTenant(url, () => sleep(50, 200));
    const webhook = await tenant.addWebhook(times(50, () => '{input.text}'));
    const id = await deliver(webhook, JSON.stringify({ text: 'x'.repeat(20_000) }));
    const follow = async () =>
      (await fetch(`${url}${RUNS}/${id}/events`, { headers: tenant.headers })).text();
    for (const text of await Promise.all(times(20, follow))) assert.match(text, /\[DONE]/);
  },
};
