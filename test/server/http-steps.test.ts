import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { never, reply, startApi } from '../support/api-server.js';
import { TENANT_SECRET } from '../support/secrets.js';
import { withGalley } from '../support/stack.js';
import { http, pathOf, resultOf } from '../support/steps.js';
import { RECIPES } from '../support/workspace.js';

let galley, model, acme;
withGalley((stack) => ({ galley, model, acme } = stack), { GALLEY_OUTBOUND_ALLOW: '127.0.0.1' });

const QUICK = { execution_config: { retry_delay: 0 } };
const runOf = async (steps, input = {}, fields = QUICK) =>
  acme.run(await acme.recipe(steps, fields), input);
const ODD = [
  'say "hi" \\',
  '../../admin',
  'a@evil.example',
  'x#y?z=1&w',
  '{secrets.SHOP}',
  '{input.v}',
  '50% + ü 🙂',
  "'; --",
];

describe('values', () => {
  it.each([...ODD, 'one\r\nX-Evil: two'])('sends %j as those very characters', async (v) => {
    const api = await startApi();
    await acme.put('/api/secrets/SHOP', { value: TENANT_SECRET, allowed_hosts: ['127.0.0.1'] });
    const asJson = { 'Content-Type': 'application/json' };
    const asForm = { 'Content-Type': 'application/x-www-form-urlencoded' };
    const run = await runOf(
      [
        http('POST', `${api.url}/a/{input.v}/z?q={input.v}`, {
          query: { r: 'is {input.v}' },
          body: { v: '{input.v}', in: ['<{input.v}>'] },
        }),
        http('POST', api.url, {
          headers: asJson,
          body: '{"text": "\\"{input.v}\\"", "value": {input.v}}',
        }),
        http('POST', api.url, {
          headers: asForm,
          body: { v: '{input.v}', list: [1, 2], deep: { a: true } },
        }),
        http('POST', api.url, { headers: asForm, body: 'v={input.v}&w=1' }),
        http('POST', api.url, {
          headers: { 'Content-Type': 'multipart/form-data' },
          body: { v: '{input.v}' },
        }),
        http('PUT', api.url, { body: 'Note: {input.v}' }),
      ],
      { v },
    );

    expect(run.error_message).toBeNull();
    const [first, jsonText, form, formText, multipart, text] = api.requests;
    expect(first.url.split('?')[0].split('/').map(decodeURIComponent)).toEqual(['', 'a', v, 'z']);
    expect([...first.query]).toEqual([
      ['q', v],
      ['r', `is ${v}`],
    ]);
    expect(first.json).toEqual({ v, in: [`<${v}>`] });
    expect(jsonText.json).toEqual({ text: `"${v}"`, value: v });
    expect([...new URLSearchParams(form.text)]).toEqual([
      ['v', v],
      ['list', '1'],
      ['list', '2'],
      ['deep[a]', 'true'],
    ]);
    expect([...new URLSearchParams(formText.text)]).toEqual([
      ['v', v],
      ['w', '1'],
    ]);
    expect(
      (await new Response(multipart.text, { headers: multipart.headers }).formData()).get('v'),
    ).toBe(v);
    expect([text.text, text.headers['content-type']]).toEqual([
      `Note: ${v}`,
      'text/plain; charset=utf-8',
    ]);
  });

  it.each(ODD)('sends %j in a header', async (v) => {
    const api = await startApi();
    await runOf([http('GET', api.url, { headers: { 'X-Note': '{input.v}' } })], { v });

    expect(Buffer.from(api.requests[0].headers['x-note'], 'latin1').toString()).toBe(v);
  });

  it.each([
    [{ headers: { 'X-Note': '{input.v}' } }, '/', 'a\r\nX-Evil: b', 'line break'],
    [{}, '/orders/{input.v}/lines', '..', 'another resource'],
    [{}, '/orders/{input.v}', '', 'another resource'],
    [{}, '/?q={input.v}', 'x'.repeat(20_000), 'The URL is over'],
  ])('sends nothing where a value cannot stay a value: %j %s', async (request, path, v, cause) => {
    const api = await startApi();
    const run = await runOf([http('DELETE', api.url + path, request)], { v });

    expect(run).toMatchObject({
      error_code: 'invalid_value',
      error_message: expect.stringContaining(cause),
    });
    expect(api.requests).toEqual([]);
  });

  it('keeps the type of a sole placeholder, and all the digits of a long number', async () => {
    const api = await startApi(() =>
      reply(200, '{"id":12345678901234567891,"tags":["a"]}', {
        'content-type': 'application/json',
      }),
    );
    await runOf([
      http('GET', api.url),
      http('POST', `${api.url}/{steps.s1.output.body.id}`, {
        body: { all: '{steps.s1.output.body}', none: '{input.x ?? null}' },
      }),
    ]);

    expect(api.requests[1]).toMatchObject({
      path: '/12345678901234567891',
      text: '{"all":{"id":12345678901234567891,"tags":["a"]},"none":null}',
    });
  });

  it.each([
    [{ url: 'https://{input.shop}.example/' }, 'url', 'spell out its host'],
    [{ url: 'https://shop.example{input.path}' }, 'url', 'spell out its host'],
    [{ url: 'ftp://shop.example/' }, 'url', 'http://'],
    [{ headers: { Host: 'other.example' } }, 'headers.Host', 'set by Galley'],
    [{ body: {} }, 'body', 'cannot go with GET'],
  ])('refuses to save %j', async (request, field, cause) => {
    const draft = await acme.draft([http('GET', 'https://shop.example/', request)]);

    expect((await acme.send('POST', RECIPES, draft)).body.error).toMatchObject({
      param: `steps[0].request.${field}`,
      message: expect.stringContaining(cause),
    });
  });
});

describe('responses', () => {
  const json = Buffer.from('{"name":"Zoë"}');
  const type = (text) => ({ 'content-type': text });

  it.each([
    ['gzip', gzipSync(json), { 'content-encoding': 'gzip' }, { name: 'Zoë' }],
    ['brotli', brotliCompressSync(json), { 'content-encoding': 'br' }, { name: 'Zoë' }],
    ['deflate', deflateSync(json), { 'content-encoding': 'deflate' }, { name: 'Zoë' }],
    ['bare deflate', deflateRawSync(json), { 'content-encoding': 'deflate' }, { name: 'Zoë' }],
    ['JSON after a BOM', Buffer.from(`\ufeff${json}`), type('application/json'), { name: 'Zoë' }],
    [
      'Latin-1',
      iconv.encode('Größe\r\n', 'latin1'),
      type('text/plain; charset=ISO-8859-1'),
      'Größe\r\n',
    ],
    ['Shift JIS', iconv.encode('注文', 'shift_jis'), type('text/csv; charset="Shift_JIS"'), '注文'],
    [
      'XML that names its charset',
      iconv.encode('<?xml version="1.0" encoding="windows-1251"?><a>Да</a>', 'win1251'),
      type('text/xml'),
      expect.stringContaining('Да'),
    ],
    ['broken JSON', '{"a":', type('application/json'), '{"a":'],
    ['nothing', '', {}, null],
    ['a picture', Buffer.from([137, 80, 0, 255]), type('image/png'), 'iVAA/w=='],
  ])('reads %s', async (_name, body, headers, expected) => {
    const api = await startApi(() => reply(200, body, headers));

    expect(resultOf(await runOf([http('GET', api.url)]))).toMatchObject({
      status: 200,
      body: expected,
    });
  });

  it.each([
    ['plain', Buffer.alloc(6 * 1024 * 1024, 'a'), {}],
    ['compressed', gzipSync(Buffer.alloc(100 * 1024 * 1024)), { 'content-encoding': 'gzip' }],
  ])('refuses a %s response that is too large', async (_name, body, headers) => {
    const api = await startApi(() => reply(200, body, headers));

    expect((await runOf([http('GET', api.url)])).error_code).toBe('response_too_large');
  });

  it('fails on any other status, with the start of the body, unless it is accepted', async () => {
    const api = await startApi(() => reply(404, { error: 'No such order' }));

    expect((await runOf([http('GET', api.url)])).error_message).toBe(
      `Step "s1" failed: ${api.host} answered 404: {"error":"No such order"}`,
    );
    expect(api.requests).toHaveLength(1);
    expect(resultOf(await runOf([http('GET', api.url, {}, { accept_status: [404] })])).status).toBe(
      404,
    );
  });
});

describe('repeats', () => {
  it('keeps one key through attempts and a retry, and gives other steps and runs their own', async () => {
    const answers = [reply(503), reply(429, '', { 'retry-after': '1' }), reply(400)];
    const api = await startApi(() => answers.shift() ?? {});
    const recipe = await acme.recipe([http('POST', `${api.url}/a`), http('POST', `${api.url}/b`)], {
      execution_config: { retry_delay: 0, max_retries: 3 },
    });
    const failed = await acme.run(recipe);
    expect(failed.step_results[0].attempts).toBe(3);
    expect(failed.total_duration_ms).toBeGreaterThanOrEqual(1000);
    await acme.outcomeOf(await acme.post(`${pathOf(failed)}/retry`));
    await acme.run(recipe);

    const keys = api.requests.map(({ key }) => key);
    expect(keys.map((key) => keys.indexOf(key))).toEqual([0, 0, 0, 0, 4, 5, 6]);
  });

  it.each([
    ['a time-out', never],
    ['a broken connection', (_request, response) => response.destroy()],
    ['a 502', () => reply(502)],
  ])('with at_most_once, sends nothing again after %s, even on a retry', async (_name, answer) => {
    const api = await startApi(answer);
    const run = await runOf(
      [http('POST', api.url, {}, { at_most_once: true })],
      {},
      { execution_config: { retry_delay: 0, per_step_timeout: 1 } },
    );
    const retried = await acme.outcomeOf(await acme.post(`${pathOf(run)}/retry`));

    expect([run.error_code, retried.error_code]).toEqual(['outcome_unknown', 'outcome_unknown']);
    expect(api.requests).toHaveLength(1);
  });

  it('with at_most_once, sends again what the server has refused', async () => {
    const answers = [reply(429)];
    const api = await startApi(() => answers.shift() ?? {});

    expect((await runOf([http('POST', api.url, {}, { at_most_once: true })])).status).toBe(
      'completed',
    );
    expect(api.requests).toHaveLength(2);
  });
});

describe('secrets', () => {
  const setSecret = (name, ...allowed_hosts) =>
    acme.put(`/api/secrets/${name}`, { value: TENANT_SECRET, allowed_hosts });

  it('takes them from admins only, and never shows them', async () => {
    const editor = galley.as(
      (await acme.post('/api/api-keys', { name: 'editor', role: 'editor' })).key,
    );
    const saved = await setSecret('SHOWN', 'shop.example');

    expect(saved).toEqual({
      name: 'SHOWN',
      allowed_hosts: ['shop.example'],
      created_at: expect.any(String),
      updated_at: expect.any(String),
    });
    expect(
      (
        await editor.send('PUT', '/api/secrets/SHOWN', {
          value: 'mine',
          allowed_hosts: ['evil.example'],
        })
      ).status,
    ).toBe(403);
    expect(
      (await acme.send('PUT', '/api/secrets/SHOWN', { allowed_hosts: ['evil.example'] })).status,
    ).toBe(400);
    expect(
      (
        await acme.send('PUT', '/api/secrets/SHOWN', {
          value: 'mine',
          allowed_hosts: ['https://a.example/'],
        })
      ).status,
    ).toBe(400);
  });

  it('sends one to no other host, whether by the recipe, the input or a redirect', async () => {
    const other = await startApi();
    const shop = await startApi(() => reply(307, '', { location: `${other.url}/taken` }));
    await setSecret('BOUND', shop.host);
    const request = { headers: { 'X-Key': '{secrets.BOUND}' }, body: { key: '{secrets.BOUND}' } };
    const direct = await acme.recipe([http('POST', other.url, request)]);

    expect(direct.warnings.map(({ code }) => code)).toContain('secret_not_allowed');
    expect((await acme.run(direct)).error_code).toBe('secret_not_allowed');
    expect(
      (await runOf([http('POST', '{input.url}', request)], { url: other.url })).error_code,
    ).toBe('secret_not_allowed');
    expect((await runOf([http('POST', shop.url, request)])).error_message).toContain(
      'was not followed',
    );
    expect(other.requests).toEqual([]);
    expect((await runOf([http('POST', shop.url)])).status).toBe('completed');
  });

  it('hides one that its host sends back, from the run and from a model', async () => {
    const secret = 'k3y/with+odd=chars "here" 0123456789';
    const forms = [secret, encodeURIComponent(secret), btoa(secret), btoa(`user:${secret}`)];
    const shop = await startApi(({ path }) =>
      reply(
        path === '/bad' ? 400 : 200,
        { [secret]: forms },
        { 'x-echo': secret, 'set-cookie': 'session=abc' },
      ),
    );
    await acme.put('/api/secrets/ECHOED', { value: secret, allowed_hosts: [shop.host] });
    const run = await runOf([
      http('GET', `${shop.url}/?key={secrets.ECHOED}`),
      http('GET', `${shop.url}/without-the-secret`),
      'Repeat {steps.s1.output} {steps.s2.output} {secrets.ECHOED}',
      http('GET', `${shop.url}/bad`, { query: { key: '{secrets.ECHOED}' } }),
    ]);

    expect(shop.requests[0].query.get('key')).toBe(secret);
    expect(run.step_results[0].input.url).toBe(`${shop.url}/?key={secrets.ECHOED}`);
    const everything = JSON.stringify([
      run,
      model.callsFor('Repeat'),
      galley.output,
      await acme.get('/api/workspaces/current/export'),
    ]);
    for (const part of [
      '0123456789"',
      '%200123456789',
      'odd=chars',
      forms[2].slice(4, 30),
      forms[3].slice(12, 40),
      'session=abc',
    ])
      expect(everything).not.toContain(part);
  });

  it('names one that is missing, and refuses one outside a request', async () => {
    const run = await runOf([
      http('GET', 'http://127.0.0.1:9/', { query: { key: '{secrets.ABSENT}' } }),
    ]);
    const inCode = await acme.draft([
      { kind: 'code', code: 'return input', input: '{secrets.SHOP}' },
    ]);

    expect(run).toMatchObject({
      error_code: 'missing_secret',
      error_message: expect.stringContaining('ABSENT'),
    });
    expect((await acme.send('POST', RECIPES, inCode)).body.error.message).toContain(
      'only in the request',
    );
  });

  it('exports none, not even one that was typed in, and tells the copy what it lacks', async () => {
    await setSecret('EXPORTED', 'shop.example');
    const headers = { Authorization: 'Bearer typed-in-token', 'X-Key': '{secrets.EXPORTED}' };
    const recipe = await acme.recipe([http('GET', 'https://shop.example/', { headers })]);
    const file = await acme.get(`${RECIPES}/${recipe.id}/export`);
    const copy = await (await galley.newWorkspace()).post(`${RECIPES}/import`, file);

    expect(recipe.warnings.map(({ code }) => code)).toEqual(['plain_credential']);
    expect(JSON.stringify(file)).not.toMatch(new RegExp(`typed-in-token|${TENANT_SECRET}`));
    expect(copy.warnings.join()).toMatch(/no secret AUTHORIZATION.*no secret EXPORTED/);
  });
});
