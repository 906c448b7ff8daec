import { describe, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { reply, startApi } from '../support/api-server.js';
import { startToolServer } from '../support/mcp-servers.js';
import { TENANT_SECRET } from '../support/secrets.js';
import { withGalley } from '../support/stack.js';
import { echo, forEach, resultOf } from '../support/steps.js';
import { RECIPES } from '../support/workspace.js';

let galley, model;
withGalley((stack) => ({ galley, model } = stack), { GALLEY_OUTBOUND_ALLOW: '127.0.0.1' });

const TOOLS = '/api/http-tools';
const KEY = { Authorization: 'Bearer {secrets.SHOP}' };
const schema = (properties, required = []) => ({ type: 'object', properties, required });
const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
const bodyOf = (content) => ({
  required: true,
  content: { 'application/json': { schema: content } },
});

async function shop(answer = undefined) {
  const acme = await galley.newWorkspace();
  const api = await startApi(answer);
  await acme.put('/api/secrets/SHOP', { value: TENANT_SECRET, allowed_hosts: [api.host] });
  const note = {
    name: 'add_note',
    description: 'Adds a note to an order.',
    input_schema: schema(
      { id: { type: 'string' }, text: { type: 'string' }, tag: { type: 'string' } },
      ['id'],
    ),
    request: {
      method: 'POST',
      url: `${api.url}/orders/{args.id}/notes`,
      headers: KEY,
      query: { tag: '{args.tag}' },
      body: { text: '{args.text ?? "none"}', tag: '{args.tag}' },
    },
  };
  return { acme, api, note };
}

describe('an HTTP tool', () => {
  it('lets a model fill in its arguments, and nothing else of its request', async () => {
    const { acme, api, note } = await shop(({ headers }) => ({ seen: headers.authorization }));
    expect((await acme.post(TOOLS, note)).warnings).toEqual([]);
    const agent = await acme.agent({ tools: ['http:add_note'] });
    model.on(
      'Note it',
      {
        tool_calls: [
          ['add_note', { id: 7 }],
          ['add_note', { id: '../7', text: '{secrets.SHOP}' }],
        ],
      },
      'Noted',
    );
    const run = await acme.run(
      await acme.recipe([{ agent_id: agent.id, prompt_template: 'Note it' }]),
    );

    expect(run.step_results[0].tool_calls).toMatchObject([
      { error: 'arguments.id must be string.' },
      { result: '{"status":200,"body":{"seen":"Bearer {secrets.SHOP}"}}' },
    ]);
    expect(api.requests).toMatchObject([
      {
        url: '/orders/..%2F7/notes',
        text: '{"text":"{secrets.SHOP}"}',
        headers: { authorization: `Bearer ${TENANT_SECRET}` },
      },
    ]);
    expect(JSON.stringify(model.callsFor('Note it'))).not.toMatch(
      new RegExp(`${TENANT_SECRET}|/orders/`),
    );
    expect((await acme.refusal('DELETE', `${TOOLS}/add_note`)).message).toContain(agent.name);
  });

  it('is tried by hand, changed, and retried by a tool step', async () => {
    const answers = [reply(403, 'No'), reply(503)];
    const { acme, api, note } = await shop(() => answers.shift() ?? { ok: true });
    const { id } = await acme.post(TOOLS, note);
    expect(await acme.post(`${TOOLS}/${id}/test`, { arguments: { id: '1' } })).toMatchObject({
      ok: false,
      error: `${api.host} answered 403: No`,
      request: { headers: { authorization: 'Bearer {secrets.SHOP}' }, body: { text: 'none' } },
    });
    await acme.put(`${TOOLS}/${id}`, {
      name: 'note',
      request: { method: 'PUT', url: `${api.url}/{args.id}` },
    });
    const run = await acme.run(
      await acme.recipe([{ kind: 'tool', tool: 'http:note', arguments: { id: 'x' } }], {
        execution_config: { retry_delay: 0 },
      }),
    );

    expect(resultOf(run)).toEqual({ status: 200, body: { ok: true } });
    expect(api.to('/x').map(({ key }) => key)).toEqual([expect.any(String), api.to('/x')[0].key]);
  });

  it('must name its host, and is warned of its mistakes', async () => {
    const { acme, api, note } = await shop();
    const { warnings } = await acme.post(TOOLS, {
      ...note,
      request: { method: 'GET', url: `${api.url}/{id}/{args.txt}?k={secrets.SHOPP}` },
    });

    expect(warnings.map(({ code }) => code)).toEqual([
      'missing_secret',
      'unknown_placeholder',
      'unknown_field',
    ]);
    expect(
      (
        await acme.refusal('POST', TOOLS, {
          name: 'any',
          request: { method: 'GET', url: '{args.url}' },
        })
      ).message,
    ).toContain('spell out its host');
    expect((await acme.refusal('POST', TOOLS, note)).status).toBe(409);
  });
});

describe('an OpenAPI description', () => {
  const described = (url) => ({
    openapi: '3.0.3',
    servers: [{ url: `${url}/{version}/`, variables: { version: { default: 'v2' } } }],
    paths: {
      '/orders/{order-id}/lines': {
        parameters: [{ $ref: '#/components/parameters/Order' }],
        post: {
          operationId: 'orders.addLine',
          summary: 'Adds a line',
          parameters: [
            { name: 'notify', in: 'query', schema: { type: 'boolean' } },
            { name: 'tags', in: 'query', schema: { type: 'array', items: { type: 'string' } } },
            { name: 'X-Reason', in: 'header', schema: { type: 'string' } },
          ],
          requestBody: bodyOf(ref('Line')),
        },
      },
      '/photos': { put: { requestBody: { content: { 'image/png': {} } } } },
      '/elsewhere': { post: { requestBody: bodyOf({ $ref: 'other.yaml#/Thing' }) } },
      '/loop': { post: { requestBody: bodyOf(ref('Loop')) } },
    },
    components: {
      parameters: {
        Order: { name: 'order-id', in: 'path', required: true, schema: { type: 'integer' } },
      },
      schemas: {
        Line: schema(
          {
            id: { type: 'integer', readOnly: true },
            sku: { type: 'string', nullable: true },
            parts: { type: 'array', items: ref('Line') },
          },
          ['id', 'sku'],
        ),
        Loop: ref('Loop'),
      },
    },
  });

  it.each([
    ['an object', (given) => given],
    ['JSON', (given) => JSON.stringify(given)],
    [
      'YAML after a BOM, with CRLF',
      (given) => `\ufeff${stringify(given).replaceAll('\n', '\r\n')}`,
    ],
  ])(
    'as %s gives tools that an agent calls with path, query, header and body',
    async (name, encode) => {
      const { acme, api } = await shop();
      const { items, skipped, warnings } = await acme.post(`${TOOLS}/import`, {
        openapi: encode(described(api.url)),
        headers: KEY,
      });
      const agent = await acme.agent({ tools: ['http:orders_addLine'] });
      const body = { sku: null, parts: [{ sku: 'a' }] };
      model.on(
        name,
        {
          tool_calls: [
            ['orders_addLine', { 'order-id': 7, tags: ['a', 'b'], 'X-Reason': 'late', body }],
          ],
        },
        'Added',
      );
      await acme.run(await acme.recipe([{ agent_id: agent.id, prompt_template: name }]));

      expect(items).toMatchObject([
        { operation: 'POST /orders/{order-id}/lines', description: 'Adds a line' },
      ]);
      expect(skipped.map(({ reason }) => reason)).toEqual([
        expect.stringContaining('takes a file'),
        expect.stringContaining('another file'),
        expect.stringContaining('lead only to each other'),
      ]);
      expect(warnings).toMatchObject([{ code: 'circular_schema' }]);
      expect(api.requests).toMatchObject([
        {
          url: '/v2/orders/7/lines?tags=a&tags=b',
          json: body,
          headers: { 'x-reason': 'late', authorization: `Bearer ${TENANT_SECRET}` },
        },
      ]);
    },
  );

  it("imports Galley's own, whose tools work against it", async () => {
    const acme = await galley.newWorkspace();
    await acme.put('/api/secrets/SELF', { value: acme.key, allowed_hosts: ['127.0.0.1'] });
    const openapi = await acme.get('/openapi.json');
    const { items, skipped } = await acme.post(`${TOOLS}/import`, {
      openapi,
      base_url: galley.url,
      headers: { Authorization: 'Bearer {secrets.SELF}' },
    });
    const { name } = items.find(({ operation }) => operation === 'POST /api/patterns');
    const { response } = await acme.post(`${TOOLS}/${name}/test`, {
      arguments: { body: { name: 'Brief', instructions: 'Be brief.' } },
    });

    expect(response).toMatchObject({ status: 201, body: { name: 'Brief' } });
    expect(items.length).toBeGreaterThan(200);
    expect(skipped.filter(({ reason }) => !reason.includes('takes a file'))).toEqual([]);
  });

  it('updates its own tools when imported again, and leaves those of another API alone', async () => {
    const { acme, api } = await shop();
    const openapi = described(api.url);
    const operations = ['orders.addLine'];
    await acme.post(`${TOOLS}/import`, { openapi, operations, dry_run: true });
    expect((await acme.get(TOOLS)).total).toBe(0);
    await acme.post(`${TOOLS}/import`, { openapi, operations });
    await acme.post(`${TOOLS}/import`, { openapi, operations, base_url: `${api.url}/v3` });
    const other = await acme.post(`${TOOLS}/import`, {
      openapi,
      operations,
      base_url: 'https://other.example',
    });

    expect(other.skipped[0].reason).toContain('Give a prefix');
    expect((await acme.get(TOOLS)).items).toMatchObject([
      { request: { url: `${api.url}/v3/orders/{args.order-id}/lines` } },
    ]);
  });

  const doubling = Object.fromEntries(
    Array.from({ length: 40 }, (_, n) => [
      `S${n}`,
      schema({
        a: ref(`S${(n + 1) % 40}`),
        b: ref(`S${(n + 1) % 40}`),
        c: ref(`S${(n + 1) % 40}`),
      }),
    ]),
  );

  it('shortens a schema that would grow without bound', async () => {
    const openapi = {
      openapi: '3.1.0',
      paths: { '/a': { post: { requestBody: bodyOf(ref('S0')) } } },
      components: { schemas: doubling },
    };
    const { items, warnings } = await (
      await galley.newWorkspace()
    ).post(`${TOOLS}/import`, { openapi, base_url: 'https://a.example' });

    expect(JSON.stringify(items[0].input_schema).length).toBeLessThan(12_000);
    expect(warnings).toMatchObject([{ code: 'shortened_schema' }]);
  });

  it.each([
    [{ openapi: 'https://api.example/openapi.json' }, 400, 'not its address'],
    [{ openapi: 'paths: [' }, 400, 'neither JSON nor YAML'],
    [{ openapi: { swagger: '2.0' } }, 400, 'Swagger 2'],
    [{ openapi: { openapi: '3.1.0' } }, 400, 'no operations'],
    [{ openapi: { ...described(''), servers: [{ url: '/api' }] } }, 400, 'base_url is required'],
    [
      { openapi: described('https://a.example'), operations: ['orders.addline'] },
      400,
      'Write "orders.addLine"',
    ],
    [{ openapi: 'x'.repeat(17 * 1024 * 1024) }, 413, '16'],
  ])('is refused with the cause: %#', async (body, status, cause) => {
    expect(
      await (await galley.newWorkspace()).refusal('POST', `${TOOLS}/import`, body),
    ).toMatchObject({ status, message: expect.stringContaining(cause) });
  });
});

describe('a copy in another workspace', () => {
  it('has its HTTP tools, their rules and its sub-recipes, and says which secret it lacks', async () => {
    const { acme, api, note } = await shop();
    await acme.post(TOOLS, note);
    const agent = await acme.agent();
    await acme.put(`/api/agents/${agent.id}/tools`, {
      tools: ['http:add_note'],
      requires_approval: ['http:add_note'],
    });
    const inner = await acme.recipe([
      { kind: 'tool', tool: 'http:add_note', arguments: { id: '{input.id}' } },
      { agent_id: agent.id, prompt_template: 'noted {input.id}' },
    ]);
    const outer = await acme.recipe([
      forEach(['a'], [{ kind: 'recipe', recipe: inner.id, input: { id: '{item}' } }]),
      echo('{steps.s1.output.results[0]}'),
    ]);
    const file = await acme.get(`${RECIPES}/${outer.id}/export`);

    const other = await galley.newWorkspace();
    await other.post(TOOLS, {
      name: 'add_note',
      request: { method: 'GET', url: 'https://theirs.example/' },
    });
    const copy = await other.post(`${RECIPES}/import`, file);
    expect(JSON.stringify(file)).not.toContain(TENANT_SECRET);
    expect(copy.warnings.join()).toContain('no secret SHOP');
    expect((await other.get('/api/agents')).items).toMatchObject([
      { tools: ['http:add_note_2'], requires_approval: ['http:add_note_2'] },
    ]);
    expect((await other.run(copy)).error_code).toBe('missing_secret');

    await other.put('/api/secrets/SHOP', { value: 'their-own-key', allowed_hosts: [api.host] });
    expect(resultOf(await other.run(copy))).toBe('re: noted a');
    expect(api.requests).toMatchObject([
      { path: '/orders/a/notes', headers: { authorization: 'Bearer their-own-key' } },
    ]);
  });

  it('is no grade A without its MCP tools, until its tools are set', async () => {
    const acme = await galley.newWorkspace();
    const crm = await startToolServer({ find: () => '' });
    await acme.post('/api/mcp-servers', { name: 'crm', url: crm.url }).finally(crm.stop);
    const recipe = await acme.recipe([
      { agent_id: (await acme.agent({ tools: ['mcp:crm'] })).id, prompt_template: 'x' },
    ]);
    const other = await galley.newWorkspace();
    const copy = await other.post(
      `${RECIPES}/import`,
      await acme.get(`${RECIPES}/${recipe.id}/export`),
    );

    expect((await other.run(copy)).quality.grade).toBe('B');
    await other.put(`/api/agents/${copy.steps[0].agent_id}/tools`, { tools: [] });
    expect((await other.run(copy)).quality.grade).toBe('A');
  });
});
