import { afterAll, describe, expect, it } from 'vitest';
import { MODEL_KEY, ModelServer } from '../support/model-server.js';
import { all, clientOf, failureOf } from '../support/openai.js';
import { withGalley } from '../support/stack.js';
import { until } from '../support/until.js';

const [east, west] = [await ModelServer.start(), await ModelServer.start()];
let acme, galley, model;
withGalley((stack) => ({ acme, galley, model } = stack), { GALLEY_OUTBOUND_ALLOW: '127.0.0.1' });
afterAll(() => Promise.all([east.stop(), west.stop()]));

/** An endpoint on a tier of its own, and the way to ask it. */
async function endpointOn(tier, terms = {}, pool = {}, workspace = acme) {
  await galley.operator.put(`/api/admin/tiers/${tier}`, terms);
  for (const [name, fields] of Object.entries(pool)) {
    const base_url = { east, west }[name].url;
    await galley.operator.put(`/api/admin/tiers/${tier}/providers/${name}`, {
      base_url,
      api_key: MODEL_KEY,
      ...fields,
    });
  }
  const { base_url } = await workspace.post('/api/endpoints', { slug: tier, model: 'big', tier });
  const { completions } = clientOf(workspace, base_url).chat;
  return (content, fields = {}, options = {}) =>
    completions.create({ messages: [{ role: 'user', content }], ...fields }, options);
}

it('holds a key to its endpoint: its model, its stored things, and no documents', async () => {
  const { base_url, id } = await acme.post('/api/endpoints', { slug: 'widget', model: 'small' });
  const other = await acme.post('/api/endpoints', {
    slug: 'other',
    agent_id: (await acme.agent()).id,
  });
  const { key } = await acme.post('/api/api-keys', {
    name: 'page',
    role: 'editor',
    scopes: ['endpoint:widget'],
  });
  const widget = clientOf({ key }, base_url);
  const own = await clientOf(acme).responses.create({ model: 'test-model', input: 'Private' });

  expect((await widget.responses.create({ model: 'huge', input: 'Widget' })).model).toBe('small');
  expect(model.callsFor('Widget')[0].body.model).toBe('small');
  expect(await failureOf(widget.responses.retrieve(own.id))).toEqual([404, 'response_not_found']);
  expect(
    await failureOf(widget.responses.create({ input: 'x', tools: [{ type: 'file_search' }] })),
  ).toEqual([403, 'permission_denied']);
  for (const url of [other.base_url, `${galley.url}/v1`]) {
    expect(await failureOf(clientOf({ key }, url).models.list())).toEqual([
      403,
      'permission_denied',
    ]);
  }
  expect(await failureOf(clientOf(await galley.newWorkspace(), base_url).models.list())).toEqual([
    404,
    'project_not_found',
  ]);
  await acme.put(`/api/endpoints/${id}`, { is_active: false });
  expect(await failureOf(widget.models.list())).toEqual([503, 'endpoint_inactive']);
  await acme.delete(`/api/endpoints/${id}`);
  expect(await failureOf(widget.models.list())).toEqual([404, 'endpoint_not_found']);
});

it('answers a preflight by the policy of the endpoint', async () => {
  const cors = { allowedOrigins: ['https://app.example'], max_age: 60 };
  const { base_url } = await acme.post('/api/endpoints', { slug: 'browser', model: 'small', cors });
  const preflight = async (origin, method = 'POST') => {
    const asked = {
      origin,
      'access-control-request-method': method,
      'access-control-request-headers': 'x-stainless-os,x-other',
    };
    const { headers } = await galley
      .as()
      .send('OPTIONS', `${base_url}/chat/completions`, undefined, asked);
    return ['allow-origin', 'allow-headers', 'max-age'].map((name) =>
      headers.get(`access-control-${name}`),
    );
  };

  expect(await preflight('https://app.example')).toEqual([
    'https://app.example',
    'Content-Type, Authorization, x-stainless-os',
    '60',
  ]);
  expect(await preflight('https://evil.example')).toEqual([null, null, null]);
  expect(await preflight('https://app.example', 'DELETE')).toEqual([null, null, null]);
});

describe('a tier', () => {
  it('is seeded, and limits how many endpoints may have it', async () => {
    const { items } = await acme.get('/api/tiers');
    const make = (slug) =>
      acme.send('POST', '/api/endpoints', { slug, model: 'small', tier: 'free' });

    expect(items.find(({ id }) => id === 'free')).toMatchObject({
      requests_per_minute: 60,
      tokens_per_minute: 10_000,
    });
    expect(
      (await Promise.all(['a', 'b', 'c'].map(make))).map(({ status }) => status).sort(),
    ).toEqual([201, 201, 403]);
    expect((await galley.operator.refusal('DELETE', '/api/admin/tiers/free')).status).toBe(409);
  });

  it('admits its requests a minute and the burst, also under a race', async () => {
    const ask = await endpointOn('rated', { requests_per_minute: 2, min_burst: 3 });

    const outcomes = await Promise.all(
      Array.from({ length: 8 }, () => ask('Rated').catch((error) => error)),
    );

    const refused = outcomes.filter(({ code }) => code === 'rate_limit_exceeded');
    expect([refused.length, model.callsFor('Rated').length]).toEqual([3, 5]);
    expect(Number(refused[0].headers.get('retry-after'))).toBeGreaterThan(10);
    expect(outcomes.find(({ choices }) => choices).service_tier).toBe('rated');
  });

  it.each([
    ['minute', { tokens_per_minute: 20, burst: 0 }, 'rate_limit_exceeded'],
    ['month', { monthly_tokens: 20 }, 'quota_exceeded'],
  ])("refuses once a %s's tokens are spent", async (tier, terms, code) => {
    const ask = await endpointOn(tier, terms);
    await ask('One');
    await ask('Two');

    expect(await failureOf(ask('Three'))).toEqual([429, code]);
  });

  it('limits calls at once, and how long a call may be silent', async () => {
    const ask = await endpointOn('tight', {
      max_concurrent: 1,
      request_timeout_seconds: 1,
      idle_timeout_seconds: 1,
    });
    model.hold('Silent');
    model.on('Stall', { content: 'So', midway: () => new Promise(() => {}) });
    const first = failureOf(ask('Silent'));
    await model.untilCalled('Silent');

    expect(await failureOf(ask('Second'))).toEqual([429, 'capacity_exceeded']);
    expect(await first).toEqual([408, 'timeout']);
    expect((await failureOf(all(ask('Stall', { stream: true }))))[1]).toBe('stream_idle_timeout');
    await until(() => ['Silent', 'Stall'].every((prompt) => model.callsFor(prompt)[0].aborted));
  });

  it('sets the price of its pool, and how long completions are kept', async () => {
    const shop = await galley.newWorkspace();
    const ask = await endpointOn(
      'priced',
      { usd_per_million_tokens: 1000, retention_hours: 2 },
      { east: {} },
      shop,
    );
    await ask('Priced', { store: true });

    expect(await galley.sqlIn(shop, 'SELECT cost_usd::float FROM usage_by_day')).toEqual([
      { cost_usd: 0.015 },
    ]);
    expect(
      await galley.sqlIn(
        shop,
        `SELECT FROM stored_completions WHERE expires_at < now() + '2 hours'`,
      ),
    ).toHaveLength(1);
    expect(JSON.stringify(await galley.operator.get('/api/admin/tiers'))).not.toContain(MODEL_KEY);
  });

  it("can keep to a workspace's own providers", async () => {
    const shop = await galley.newWorkspace();
    const ask = await endpointOn('self_hosted', {}, {}, shop);
    expect(await failureOf(ask('Own'))).toEqual([404, 'model_not_found']);
    await shop.post('/api/providers', { name: 'ours', base_url: west.url, api_key: MODEL_KEY });

    await ask('Own');

    expect([west, model].map((server) => server.callsFor('Own').length)).toEqual([1, 0]);
  });
});

describe('a pool', () => {
  const callsOf = (prompt) => [east, west].map((server) => server.callsFor(prompt).length);

  it('takes turns, and fails over before the first byte but never after it', async () => {
    const ask = await endpointOn('turns', { strategy: 'round_robin' }, { east: {}, west: {} });
    east.on('Down', { status: 503 });
    for (const server of [east, west])
      server.on('Snap', { content: 'Half', midway: (response) => void response.end() });

    for (const prompt of ['Turn', 'Turn', 'Turn', 'Turn', 'Down', 'Down'])
      await all(ask(prompt, { stream: true }));

    expect([callsOf('Turn'), callsOf('Down')]).toEqual([
      [2, 2],
      [1, 2],
    ]);
    expect((await failureOf(all(ask('Snap', { stream: true }))))[1]).toBe('backend_unavailable');
    expect(callsOf('Snap')).toEqual([1, 0]);
    // The failures above have made east look slow.
    for (let call = 0; call < 2; call++)
      await ask('Hinted', {}, { headers: { 'X-SLO-TTFT-Ms': '2500' } });
    expect(callsOf('Hinted')).toEqual([0, 2]);
  });

  it('gives a full provider to the higher priority', async () => {
    const low = await endpointOn(
      'low',
      { priority: 1, preemptable: true },
      { west: { max_concurrent: 1 } },
    );
    const high = await endpointOn('high', { priority: 50 }, { west: { max_concurrent: 1 } });
    const release = west.hold('Seated');
    const first = failureOf(low('Seated low'));
    await west.untilCalled('Seated');
    const second = high('Seated high');

    expect(await first).toEqual([503, 'preempted']);
    expect(await failureOf(low('Another'))).toEqual([429, 'capacity_exceeded']);
    release();
    expect((await second).choices[0].message.content).toBe('re: Seated high');
  });

  it("takes a batch's place for a live call, and runs its line afterwards", async () => {
    const live = await endpointOn('shared', { priority: 0 }, { east: { max_concurrent: 1 } });
    const client = clientOf(acme, `${galley.url}/${acme.id}/shared/v1`);
    const line = { custom_id: 'a', method: 'POST', url: '/v1/responses', body: { input: 'Bulk' } };
    east.on('Bulk', () => new Promise(() => {}), 'At last.');
    const file = await client.files.create({
      file: new File([JSON.stringify(line)], 'in.jsonl'),
      purpose: 'batch',
    });
    const { id } = await client.batches.create({
      input_file_id: file.id,
      endpoint: line.url,
      completion_window: '24h',
    });
    await east.untilCalled('Bulk');

    await live('Urgent');

    await until(async () => (await client.batches.retrieve(id)).request_counts.completed === 1);
    expect(east.callsFor('Bulk').map(({ aborted }) => aborted)).toEqual([true, false]);
  });
});
