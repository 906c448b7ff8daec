import { createHmac } from 'node:crypto';
import { createRequire } from 'node:module';
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { OTHER_SECRET, SECRET, SIGNERS } from '../support/senders.js';
import { withGalley } from '../support/stack.js';
import { RECIPES } from '../support/workspace.js';

const GITHUB_EVENTS = createRequire(import.meta.url)('@octokit/webhooks-examples');
const TRIGGERED = { schedule_config: { type: 'trigger', trigger_config: { source: 'custom' } } };

let galley, acme, model;
withGalley((stack) => ({ galley, acme, model } = stack));

const JSON_TYPE = 'application/json';
const FORM_TYPE = 'application/x-www-form-urlencoded';

const MULTIPART_TYPE = 'multipart/form-data; boundary=b';

/** A multipart body. Each part is the rest of its headers, and its content. */
const parts = (...all) =>
  `${all.map(([head, content]) => `--b\r\nContent-Disposition: form-data; ${head}\r\n\r\n${content}\r\n`).join('')}--b--\r\n`;
const xml = (encoding) => `<?xml version="1.0" encoding='${encoding}'?><a>Größe</a>`;

const trigger = (fields) => ({ schedule_config: { type: 'trigger', ...fields } });
const signedBy = (scheme, secret = SECRET) =>
  acme.recipe(['event'], trigger({ trigger_config: { signature: { scheme, secret } } }));
const deliver = ({ webhook_url }, body, headers = {}) =>
  galley.as().send('POST', webhook_url, body, { 'content-type': JSON_TYPE, ...headers });
const deliverAs = async (scheme, recipe, body, options = {}) =>
  deliver(recipe, body, await SIGNERS[scheme](body, options));
const logOf = ({ id }, query = '') => acme.get(`${RECIPES}/${id}/webhook/deliveries?${query}`);
const runCount = async ({ id }) => (await acme.get(`${RECIPES}/${id}/executions`)).total;

it("takes each of GitHub's issues payloads through three steps", async () => {
  const recipe = await acme.recipe(
    [
      'Classify {input.action}: {input.issue.title}',
      'Answer {input.issue.user.login} in {input.repository.full_name}: {input.issue.body}',
      'Post on #{input.issue.number}: {previous_output}',
    ],
    TRIGGERED,
  );
  const { examples } = GITHUB_EVENTS.find(({ name }) => name === 'issues');
  expect(examples.length).toBeGreaterThan(20);

  for (const payload of examples) {
    const run = await galley.as().post(`${recipe.webhook_url}?wait=30`, payload);

    const { action, issue, repository } = payload;
    const second = `Answer ${issue.user.login} in ${repository.full_name}: ${issue.body ?? ''}`;
    const prompts = [
      `Classify ${action}: ${issue.title}`,
      second,
      `Post on #${issue.number}: re: ${second}`,
    ];
    expect(model.calls.slice(-3).map(({ prompt }) => prompt)).toEqual(prompts);
    expect(run).toMatchObject({
      status: 'completed',
      triggered_by: 'webhook',
      input_data: payload,
    });
  }
});

it('answers 202 at once, and keeps the digits of a long number', async () => {
  const recipe = await acme.recipe(['id {input.id}'], TRIGGERED);
  const { status, body } = await galley
    .as()
    .send('POST', recipe.webhook_url, '{"id": 1234567890123456789}', {
      'content-type': 'application/json',
    });

  expect([status, Object.keys(body)]).toEqual([202, ['execution_id', 'status']]);
  expect((await acme.outcomeOf(body)).step_results[0].prompt).toBe('id 1234567890123456789');
  expect((await acme.send('GET', `${RECIPES}/executions/${body.execution_id}`)).text).toContain(
    '{"id":1234567890123456789}',
  );
});

it('keeps its address over an edit, and loses it with its trigger', async () => {
  const { id, webhook_url, schedule_config } = await acme.recipe(['x'], TRIGGERED);

  expect(await acme.put(`${RECIPES}/${id}`, { schedule_config })).toMatchObject({ webhook_url });
  await acme.put(`${RECIPES}/${id}`, { schedule_config: { type: 'manual' } });
  expect((await galley.as().send('POST', webhook_url, {})).status).toBe(404);
});

it("accepts each of GitHub's example payloads, signed, and stores the same values", async () => {
  const recipe = await signedBy('github');
  let count = 0;
  for (const { name, examples } of GITHUB_EVENTS) {
    // Under its own name a ping starts no run, and so is not stored.
    const event = name === 'ping' ? 'other' : name;
    const check = async (payload) => {
      const { status, body } = await deliverAs('github', recipe, JSON.stringify(payload), {
        event,
      });
      expect(status).toBe(202);
      expect(JSON.stringify((await acme.execution(body)).input_data)).toBe(JSON.stringify(payload));
      count++;
    };
    await Promise.all(examples.map(check));
  }
  expect(count).toBeGreaterThan(300);
});

describe.each(Object.keys(SIGNERS))('the scheme %s', (scheme) => {
  const body = '{"id": "evt_1",  "event_id": "Ev1", "text": "Grüße 報告"}\n';

  it("takes the sender's signature, and refuses a changed byte, another secret or none", async () => {
    const recipe = await signedBy(scheme);
    const headers = await SIGNERS[scheme](body);
    const answers = [
      await deliver(recipe, body.replace('\n', ' '), headers),
      await deliverAs(scheme, recipe, body, { secret: OTHER_SECRET }),
      await deliver(recipe, body),
      await deliver(recipe, body, headers),
    ];

    expect(answers.map(({ status }) => status)).toEqual([401, 401, 401, 202]);
    expect((await logOf(recipe)).items).toMatchObject([
      { status: 'accepted', execution_id: answers[3].body.execution_id },
      { status: 'refused', http_status: 401, reason: expect.stringContaining('missing') },
      { status: 'refused', reason: expect.stringContaining('does not match') },
      { status: 'refused', reason: expect.stringContaining('does not match') },
    ]);
  });

  it('starts one run for deliveries at the same moment', async () => {
    const recipe = await signedBy(scheme);
    const answers = await Promise.all(
      [0, 1, 2, 3].map((n) =>
        deliverAs(scheme, recipe, body, { id: 'one', at: Date.now() - n * 1e3 }),
      ),
    );

    expect(answers.map(({ status }) => status)).toEqual([202, 202, 202, 202]);
    expect(new Set(answers.map(({ body }) => body.execution_id)).size).toBe(1);
    expect([await runCount(recipe), (await logOf(recipe, 'status=duplicate')).total]).toEqual([
      1, 3,
    ]);
  });

  if (scheme === 'github') return;
  it('allows five minutes either way', async () => {
    const recipe = await signedBy(scheme);
    const answers = await Promise.all(
      [-360, -240, 240, 360].map((s) =>
        deliverAs(scheme, recipe, body, { at: Date.now() + s * 1e3 }),
      ),
    );

    expect(answers.map(({ status }) => status)).toEqual([401, 202, 202, 401]);
  });
});

describe('a sender', () => {
  it('may sign twice while it rolls its secret, but not by an older version', async () => {
    const [recipe, at] = [await signedBy('stripe'), Date.now()];
    const [old, good] = [OTHER_SECRET, SECRET].map(
      (secret) => SIGNERS.stripe('{}', { secret, at })['stripe-signature'],
    );
    const statusWith = async (last) =>
      (await deliver(recipe, '{}', { 'stripe-signature': `${old},${last}` })).status;
    const signature = good.split(',')[1];

    expect(await statusWith(signature)).toBe(202);
    expect(await statusWith(signature.replace('v1', 'v0'))).toBe(401);
  });

  it('may ping, or ask for its challenge back, without starting a run', async () => {
    const [github, slack] = [await signedBy('github'), await signedBy('slack')];
    const challenge = '{"type": "url_verification", "challenge": "c1"}';
    const quiet = { webhook_url: `${slack.webhook_url}?galley_reply=empty` };

    expect((await deliverAs('github', github, '{}', { event: 'ping' })).status).toBe(200);
    expect((await deliver(slack, challenge)).status).toBe(401);
    const { status, body } = await deliverAs('slack', quiet, challenge);
    expect([status, body]).toEqual([200, { challenge: 'c1' }]);
    expect([await runCount(github), await runCount(slack)]).toEqual([0, 0]);
    expect((await logOf(github)).items).toMatchObject([{ status: 'ignored' }]);
  });

  it('may send a signed slash command, and get an empty 200', async () => {
    const [recipe, form] = [await signedBy('slack'), 'command=%2Fask&text=why+not&trigger_id=1.2'];
    const answer = await deliver(
      { webhook_url: `${recipe.webhook_url}?galley_reply=empty&a=1` },
      form,
      {
        ...SIGNERS.slack(form),
        'content-type': FORM_TYPE,
      },
    );

    expect([answer.status, answer.text, await runCount(recipe)]).toEqual([200, '', 1]);
  });

  it("cannot read another's run by repeating its delivery id", async () => {
    const { webhook_url } = await acme.recipe(['x'], TRIGGERED);
    const send = (body) =>
      deliver({ webhook_url: `${webhook_url}?wait=30` }, body, { 'webhook-id': 'order-1' });
    const { execution_id } = (await send({ card: 'private' })).body;

    expect((await send({ card: 'private' })).body.input_data).toEqual({ card: 'private' });
    expect((await send({})).body).toMatchObject({ execution_id });
    expect((await send({})).text).not.toContain('private');
  });

  it('may use an Idempotency-Key, for one body', async () => {
    const recipe = await acme.recipe(['x'], TRIGGERED);
    const send = (body) => deliver(recipe, body, { 'idempotency-key': 'k' });
    const [first, second] = await Promise.all([send({ a: 1 }), send({ a: 1 })]);

    expect([second.status, second.body.execution_id]).toEqual([202, first.body.execution_id]);
    expect([(await send({ a: 2 })).status, await runCount(recipe)]).toEqual([409, 1]);
  });
});

describe('a body', () => {
  let recipe;
  const send = async (type, body) => {
    recipe ??= await acme.recipe(['{input}'], TRIGGERED);
    const bytes = typeof body === 'string' ? Buffer.from(body) : body;
    return galley
      .as()
      .send('POST', recipe.webhook_url, bytes, type ? { 'content-type': type } : {});
  };
  const multipart = (value) => {
    const form = new FormData();
    form.set('a', value);
    return form;
  };

  it.each([
    ['nothing', undefined, undefined, {}],
    ['empty JSON', JSON_TYPE, '', {}],
    ['an array', JSON_TYPE, '[1, {"a": null}]', [1, { a: null }]],
    ['a +json type', 'application/vnd.api+json', '{"a": 1}', { a: 1 }],
    ['JSON of no type', undefined, '{"a": 1}', { a: 1 }],
    ['JSON that curl calls a form', FORM_TYPE, '{"a": "1+1=2&"}', { a: '1+1=2&' }],
    ['a NUL', JSON_TYPE, '{"a": "x\\u0000y"}', { a: 'x\0y' }],
    ['a BOM', JSON_TYPE, '\ufeff{"a": "é"}', { a: 'é' }],
    ['UTF-16', JSON_TYPE, Buffer.from('\ufeff{"a": "é"}', 'utf16le'), { a: 'é' }],
    ['Latin-1', `${JSON_TYPE}; charset=ISO-8859-1`, Buffer.from('["é"]', 'latin1'), ['é']],
    ['text', 'text/plain', '[urgent] disk full', '[urgent] disk full'],
    ['a form', FORM_TYPE, 'a=x+%C3%A9&b=1&b=2&c \r\n\n', { a: 'x é', b: ['1', '2'], c: '' }],
    ['a form in Shift-JIS', `${FORM_TYPE}; charset=Shift_JIS`, 'a=%95%F1%8D%90', { a: '報告' }],
    ["GitHub's form", FORM_TYPE, 'payload=%7B%22a%22%3A+1%7D', { a: 1 }],
    ['a multipart form', undefined, multipart('é'), { a: 'é' }],
    [
      'a form in which no file was chosen',
      MULTIPART_TYPE,
      parts(
        ['name="a"', '1'],
        ['name="f"; filename=""\r\nContent-Type: application/octet-stream', ''],
      ),
      { a: '1' },
    ],
    [
      'XML in its declared charset',
      'application/xml',
      Buffer.from(xml('ISO-8859-1'), 'latin1'),
      xml('ISO-8859-1'),
    ],
    [
      'XML whose Content-Type knows better',
      'text/xml; charset=latin1',
      Buffer.from(xml('koi8-r'), 'latin1'),
      xml('koi8-r'),
    ],
    ['XML that was re-encoded as UTF-8', 'text/xml', xml('ISO-8859-1'), xml('ISO-8859-1')],
    ['XML in UTF-16 with no BOM', 'text/xml', Buffer.from(xml('utf-16'), 'utf16le'), xml('utf-16')],
    ['XML that curl calls a form', FORM_TYPE, xml('utf-16'), xml('utf-16')],
  ])('may be %s', async (_what, type, body, input) => {
    const answer = await send(type, body);

    expect(answer.status).toBe(202);
    const run = await acme.outcomeOf(answer.body);
    expect([run.status, run.input_data]).toEqual(['completed', input]);
  });

  it.each([
    ['broken JSON', JSON_TYPE, '{"a":', 400, 'not valid JSON'],
    ['deep JSON', JSON_TYPE, '['.repeat(100_000), 400, '64 levels'],
    ['too large', JSON_TYPE, ' '.repeat(5 * 2 ** 20 + 1), 413, '5242880 bytes'],
    ['in an unnamed charset', 'text/plain', Buffer.from('é', 'latin1'), 400, 'name the charset'],
    ['in an unknown charset', 'text/plain; charset=constructor', 'x', 400, 'not known'],
    ['a form of many fields', FORM_TYPE, 'a=1&'.repeat(2000), 400, '1000 fields'],
    [
      'a form of many files',
      MULTIPART_TYPE,
      parts(...Array(21).fill(['name="a"; filename="a"', 'x'])),
      400,
      '20 files',
    ],
    [
      'a form that is cut off',
      MULTIPART_TYPE,
      parts(['name="a"; filename="a"', 'xyz']).slice(0, -10),
      400,
      'multipart',
    ],
    ['a part with no name', MULTIPART_TYPE, parts(['filename="a"', 'x']), 400, 'no name'],
    [
      'XML in an unknown charset',
      'text/xml',
      Buffer.from(xml('x-odd'), 'latin1'),
      400,
      'x-odd is not known',
    ],
    ['a broken multipart form', 'multipart/form-data', 'x', 400, 'multipart'],
  ])('is refused, and logged, when it is %s', async (_what, type, body, status, cause) => {
    const reason = expect.stringContaining(cause);

    expect(await send(type, body)).toMatchObject({ status, body: { error: { message: reason } } });
    expect((await logOf(recipe, 'limit=1')).items).toMatchObject([{ http_status: status, reason }]);
  });

  it('is refused with the field when it fails the input schema', async () => {
    const inputs = { type: 'object', properties: { count: { type: 'integer' } } };
    const strict = await acme.recipe(['x'], { ...TRIGGERED, inputs });

    expect(await deliver(strict, { count: 'two' })).toMatchObject({
      status: 400,
      body: { error: { param: 'input_data.count' } },
    });
  });
});

describe('a compressed body', () => {
  const event = '{"v": "zipped"}';

  it.each([
    ['gzip', gzipSync],
    ['X-Gzip', gzipSync],
    ['deflate', deflateSync],
    ['deflate', deflateRawSync],
    ['br', brotliCompressSync],
    ['identity', Buffer.from],
    ['UTF-8', Buffer.from],
  ])('may have the Content-Encoding %s', async (encoding, compress) => {
    const recipe = await acme.recipe(['x'], TRIGGERED);
    const { body } = await deliver(recipe, compress(event), { 'content-encoding': encoding });

    expect((await acme.execution(body)).input_data).toEqual({ v: 'zipped' });
  });

  it('may be signed before or after it is compressed', async () => {
    const [recipe, packed] = [await signedBy('github'), gzipSync(event)];
    const statusOf = async (signed) => {
      const signature = `sha256=${createHmac('sha256', SECRET).update(signed).digest('hex')}`;
      const headers = { 'content-encoding': 'gzip', 'x-hub-signature-256': signature };
      return (await deliver(recipe, packed, headers)).status;
    };

    expect(await Promise.all([event, packed, '{}'].map(statusOf))).toEqual([202, 202, 401]);
  });

  it.each([
    ['too large', 'gzip', gzipSync(Buffer.alloc(6 * 2 ** 20, ' ')), 413, 'once it is decompressed'],
    ['cut off', 'gzip', gzipSync(event).subarray(0, 20), 400, 'not valid gzip'],
    ['not compressed', 'br', event, 400, 'not valid br'],
    ['compressed twice', 'gzip, gzip', gzipSync(gzipSync(event)), 400, 'not supported'],
    ['of another kind', 'zstd', event, 400, 'not supported'],
  ])('is refused when it is %s', async (_what, encoding, body, status, cause) => {
    const recipe = await acme.recipe(['x'], TRIGGERED);

    expect(await deliver(recipe, body, { 'content-encoding': encoding })).toMatchObject({
      status,
      body: { error: { message: expect.stringContaining(cause) } },
    });
  });
});

describe('a form', () => {
  const inputs = {
    type: 'object',
    $defs: { count: { type: 'integer' } },
    properties: {
      amount: { type: 'number' },
      count: { anyOf: [{ $ref: '#/$defs/count' }, { type: 'null' }] },
      paid: { type: 'boolean' },
      zip: { type: ['string', 'number'] },
      sizes: { type: 'array', items: { enum: [1, 2] } },
      files: { type: 'array' },
    },
  };
  let recipe;
  const send = async (body, type = FORM_TYPE) => {
    recipe ??= await acme.recipe(['x'], { ...TRIGGERED, inputs });
    return deliver({ webhook_url: `${recipe.webhook_url}?wait=30` }, body, {
      'content-type': type,
    });
  };

  it.each([
    [
      'amount=1200.50&paid=true&zip=007&other=1',
      { amount: 1200.5, paid: true, zip: '007', other: '1' },
    ],
    ['amount=+-.5+&count=007&paid=on&sizes=2', { amount: -0.5, count: 7, paid: true, sizes: [2] }],
    ['amount=&paid=No&sizes=1&sizes=2', { paid: false, sizes: [1, 2] }],
    ['paid=0&paid=1', { paid: true }],
  ])('gives %s the types that inputs declares', async (form, input) => {
    expect((await send(form)).body.input_data).toEqual(input);
  });

  it('keeps the digits of a long number', async () => {
    expect((await send('count=1234567890123456789')).text).toContain('"count":1234567890123456789');
  });

  it.each(['amount=1,200', 'amount=0x10', 'amount=1&amount=2', 'count=1.5', 'paid=maybe'])(
    'is refused with %s',
    async (form) => {
      expect((await send(form)).body.error.param).toBe(`input_data.${form.split('=')[0]}`);
    },
  );

  it('gives JSON no other types than it has', async () => {
    expect((await send('{"amount": "1"}', JSON_TYPE)).status).toBe(400);
  });

  it('may have files, which can be downloaded', async () => {
    const body = parts(
      ['name="amount"', '3'],
      ['name="files"; filename="../März.html"\r\nContent-Type: text/html', '<b>é</b>'],
      ['name="more"; filename="a.txt"', ''],
      ['name="more"\r\nContent-Type: application/octet-stream', 'x'],
    );
    const { input_data } = (await send(body, MULTIPART_TYPE)).body;
    const file_id = expect.stringMatching(/^file-/);
    expect(input_data).toEqual({
      amount: 3,
      files: [{ file_id, name: 'März.html', content_type: 'text/html', size: 9 }],
      more: [
        { file_id, name: 'a.txt', content_type: 'text/plain', size: 0 },
        { file_id, name: 'more', content_type: 'application/octet-stream', size: 1 },
      ],
    });

    const download = (file) => acme.send('GET', `${RECIPES}/executions/files/${file.file_id}`);
    const { text, headers } = await download(input_data.files[0]);
    expect(text).toBe('<b>é</b>');
    expect(headers.get('content-disposition')).toMatch(/^attachment; .*M%C3%A4rz\.html/);
    expect(await download(input_data.more[0])).toMatchObject({ status: 200, text: '' });
  });
});

describe('a check of the URL', () => {
  const META = '?hub.mode=subscribe&hub.verify_token=t&hub.challenge=4711';
  const TOKEN = 'Validation: <b>1+1</b>';

  it.each([
    ['Trello', 'HEAD', '', ''],
    ['Meta', 'GET', `${META}&galley_reply=empty`, '4711'],
    ['Microsoft Graph', 'POST', `?${new URLSearchParams({ validationToken: TOKEN })}`, TOKEN],
    ['SharePoint', 'POST', '?galley_reply=empty&validationtoken=abc', 'abc'],
  ])('by %s is answered in plain text, and starts no run', async (_who, method, query, text) => {
    const recipe = await acme.recipe(['x'], trigger({ enabled: false }));
    const answer = await galley
      .as()
      .send(method, recipe.webhook_url + query, undefined, { 'content-type': 'text/plain' });

    expect([answer.status, answer.text, await runCount(recipe)]).toEqual([200, text, 0]);
    expect(answer.headers.get('content-type')).toMatch(/^text\/plain/);
    expect((await logOf(recipe)).items).toMatchObject([{ status: 'ignored', code: 'handshake' }]);
    expect((await galley.as().send(method, `/webhooks/recipe/unknown${query}`)).status).toBe(404);
  });

  it('by Event Grid gets its code back', async () => {
    const recipe = await acme.recipe(['x'], TRIGGERED);
    const events = [{ data: { validationCode: 'c-1' } }];
    const answer = await deliver(recipe, events, { 'aeg-event-type': 'SubscriptionValidation' });

    expect([answer.status, answer.body]).toEqual([200, { validationResponse: 'c-1' }]);
    expect(await runCount(recipe)).toBe(0);
  });

  it("by Meta needs no signature, and Meta's events are signed as GitHub's are", async () => {
    const recipe = await signedBy('github');
    const signature = `sha256=${createHmac('sha256', SECRET).update('{}').digest('hex')}`;

    expect((await galley.as().send('GET', recipe.webhook_url + META)).text).toBe('4711');
    expect((await deliver(recipe, '{}', { 'x-hub-signature-256': signature })).status).toBe(202);
  });

  it('is not taken for an event, nor an event for it', async () => {
    const recipe = await acme.recipe(['x'], TRIGGERED);
    const withToken = { webhook_url: `${recipe.webhook_url}?validationToken=abc` };

    expect((await galley.as().send('GET', `${recipe.webhook_url}?order=1`)).status).toBe(405);
    expect((await logOf(recipe)).items).toMatchObject([{ status: 'refused', http_status: 405 }]);
    expect([(await deliver(withToken, { a: 1 })).status, await runCount(recipe)]).toEqual([202, 1]);
  });
});

describe('a webhook', () => {
  const statusOf = async (recipe, secret) =>
    (await deliverAs('github', recipe, '{}', { secret })).status;

  it('gets a new URL, or a new secret beside the old one for a while', async () => {
    const first = await signedBy('github');
    const rotate = (body) => acme.post(`${RECIPES}/${first.id}/webhook/rotate`, body);
    const moved = await rotate();
    expect([await statusOf(first), await statusOf(moved)]).toEqual([404, 202]);

    await rotate({ keep_url: true, secret: OTHER_SECRET, old_secret_seconds: 600 });
    expect([await statusOf(moved), await statusOf(moved, OTHER_SECRET)]).toEqual([202, 202]);
    await galley.sql('UPDATE recipe_webhooks SET old_secret_until = now()');
    expect([await statusOf(moved), await statusOf(moved, OTHER_SECRET)]).toEqual([401, 202]);
  });

  it('shows its URL only to those who may start runs', async () => {
    const { id, webhook_url } = await acme.recipe(['x'], TRIGGERED);
    const urlFor = async (role, scopes) => {
      const { key } = await acme.post('/api/api-keys', { name: 'k', role, scopes });
      return (await galley.as(key).get(`${RECIPES}/${id}`)).webhook_url;
    };

    expect(await urlFor('viewer')).toBeNull();
    expect(await urlFor('editor', ['recipes:read'])).toBeNull();
    expect(await urlFor('editor', ['recipes:write'])).toBe(webhook_url);
  });

  it("is the operator's alone to rotate, on a system recipe", async () => {
    const { steps } = await acme.recipe(['x']);
    const within = `?workspace_id=${acme.id}`;
    const body = { name: 'Ours', steps, is_system: true, ...TRIGGERED };
    const { id } = await galley.operator.post(RECIPES + within, body);
    const rotate = (client) => client.send('POST', `${RECIPES}/${id}/webhook/rotate${within}`);

    expect([(await rotate(acme)).status, (await rotate(galley.operator)).status]).toEqual([
      403, 200,
    ]);
  });

  it('keeps its secret out of sight, and in force until the signature is null', async () => {
    const recipe = await signedBy('github');
    const save = (fields) => acme.put(`${RECIPES}/${recipe.id}`, trigger(fields));
    const stored = JSON.stringify(await galley.sql('SELECT * FROM recipe_webhooks'));
    expect(JSON.stringify(recipe) + stored + galley.output).not.toContain(SECRET);
    expect(stored + galley.output).not.toContain(recipe.schedule_config.webhook_id);

    await save(recipe.schedule_config);
    await save({});
    expect([await statusOf(recipe), await statusOf(recipe, OTHER_SECRET)]).toEqual([202, 401]);
    await save({ trigger_config: { signature: null } });
    expect(await statusOf(recipe, OTHER_SECRET)).toBe(202);
  });

  it('can be paused', async () => {
    const recipe = await signedBy('github');
    for (const [fields, status] of [
      [{ enabled: false }, 409],
      [{}, 409],
      [{ enabled: true }, 202],
    ]) {
      await acme.put(`${RECIPES}/${recipe.id}`, trigger(fields));
      expect(await statusOf(recipe)).toBe(status);
    }
  });

  it('travels without its id or secret, and the copy is shut until it has a secret', async () => {
    const recipe = await signedBy('github');
    const file = await acme.get(`${RECIPES}/${recipe.id}/export`);
    const copy = await acme.post(`${RECIPES}/import`, file);

    expect(JSON.stringify(file)).not.toMatch(RegExp(`whsec_|${recipe.schedule_config.webhook_id}`));
    expect(copy.warnings).toContainEqual(expect.stringContaining('secret was left out'));
    expect([await statusOf(copy), copy.schedule_warnings.length]).toEqual([401, 1]);
  });

  it("has a log that is bounded, and is its workspace's own", async () => {
    const recipe = await signedBy('github');
    await galley.sqlIn(
      acme,
      `INSERT INTO trigger_log (recipe_id, code, source, status, reason, created_at)
       SELECT ${recipe.id}, 'authentication_error', 'webhook', 'refused', 'old', now()
       FROM generate_series(1, 100)`,
    );
    await deliverAs('github', recipe, '{');
    await Promise.all(Array.from({ length: 120 }, () => deliver(recipe, '{}')));

    const { items, total } = await logOf(recipe, 'limit=100');
    expect(total).toBe(101);
    expect(items.filter(({ reason }) => reason === 'old')).toEqual([]);
    const rival = await galley.newWorkspace();
    for (const [method, path] of [
      ['GET', 'deliveries'],
      ['POST', 'rotate'],
    ]) {
      const refusal = await rival.refusal(method, `${RECIPES}/${recipe.id}/webhook/${path}`);
      expect(refusal.status).toBe(404);
    }
  });
});

it('refuses a Composio trigger without COMPOSIO_API_KEY, with that cause', async () => {
  const trigger_config = { source: 'composio', trigger_name: 'GITHUB_STAR_ADDED_EVENT' };
  const draft = await acme.draft(['x'], trigger({ trigger_config }));

  expect((await acme.refusal('POST', RECIPES, draft)).message).toContain('COMPOSIO_API_KEY');
});
