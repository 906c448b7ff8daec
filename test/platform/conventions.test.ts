import { expect, it } from 'vitest';
import { withGalley } from '../support/stack.js';
import { until } from '../support/until.js';

let galley, acme;
withGalley((stack) => ({ galley, acme } = stack));

it('serves health, the API description and its explorer without a key', async () => {
  for (const path of ['/health', '/health/ready', '/docs', '/docs/swagger-ui-bundle.js']) {
    expect((await galley.as().send('GET', path)).status, path).toBe(200);
  }
  const { paths } = await galley.as().get('/openapi.json');
  expect(paths['/api/agents'].post.requestBody).toBeDefined();
  for (const operation of Object.values(paths).flatMap(Object.values)) {
    expect(operation['x-access'], operation.operationId).toBeDefined();
  }
});

it('takes a key in either header, and nothing without one', async () => {
  expect(await galley.as().refusal('GET', '/api/agents')).toMatchObject({
    status: 401,
    code: 'authentication_error',
  });
  expect((await galley.as('gk_wrong').send('GET', '/api/agents')).status).toBe(401);
  expect(
    (await galley.as(undefined, { 'x-api-key': acme.key }).send('GET', '/api/agents/')).status,
  ).toBe(200);
  expect((await acme.send('POST', '/api/admin/workspaces', { name: 'x' })).status).toBe(403);
});

it('lets the operator name any workspace', async () => {
  const { headers } = await galley.operator.send('GET', `/api/agents?workspace_id=${acme.id}`);

  expect(headers.get('x-workspace-id')).toBe(acme.id);
  expect((await galley.operator.refusal('GET', '/api/agents')).message).toContain('X-Workspace-Id');
});

it('gives an error the request id that is in its header and in the log', async () => {
  const { body, headers } = await acme.send('GET', '/api/nothing');

  const request_id = headers.get('x-request-id');
  expect(body.error).toEqual({
    message: expect.any(String),
    type: 'not_found_error',
    code: 'not_found',
    param: null,
    request_id,
  });
  await until(() => galley.output.includes(request_id));
});

const agent = { name: 'A', agent_type: 'custom' };

it.each([
  ['an unknown field', { ...agent, colour: 1 }, 400, 'invalid_request', 'colour'],
  ['a missing field', { agent_type: 'custom' }, 400, 'invalid_request', 'name'],
  ['a wrong type', { ...agent, tags: 'x' }, 400, 'invalid_request', 'tags'],
  ['null', { ...agent, description: null }, 400, 'invalid_request', 'description'],
  ['NUL', { ...agent, name: 'a\0' }, 400, 'invalid_request', 'name'],
  ['half a character', { ...agent, name: '\ud800' }, 400, 'invalid_request', 'name'],
  ['__proto__', '{"__proto__": {}}', 400, 'invalid_request', '__proto__'],
  ['an array', [], 400, 'invalid_request', 'body'],
  ['broken JSON', '{"name": ', 400, 'json_parse_error', null],
  ['deep nesting', '['.repeat(100_000), 400, 'invalid_request', null],
  ['a huge body', ' '.repeat(1_100_000), 413, 'payload_too_large', null],
])('refuses %s, naming it', async (_, body, status, code, param) => {
  expect(await acme.refusal('POST', '/api/agents', body)).toMatchObject({ status, code, param });
});

it.each([
  '/api/agents/x',
  '/api/agents/99999999999',
  '/api/agents/%zz',
  '/api/workflow-recipes/%00',
  '/api/agents?limit=0',
  '/api/agents?limit=1&limit=2',
])('does not fail on %s', async (path) => {
  expect([400, 404]).toContain((await acme.refusal('GET', path)).status);
});

it('reads JSON as Windows saves it', async () => {
  const body = Buffer.from(`\ufeff${JSON.stringify({ ...agent, name: 'März' })}\r\n`, 'utf16le');

  expect(await acme.post('/api/agents', body)).toMatchObject({ name: 'März' });
});

it('pages lists by skip or offset', async () => {
  const fresh = await galley.newWorkspace();
  for (const name of ['a', 'b', 'c']) await fresh.post('/api/agents', { ...agent, name });

  for (const query of ['skip=1&limit=1', 'offset=1&limit=1']) {
    expect(await fresh.get(`/api/agents?${query}`)).toMatchObject({
      items: [{ name: 'b' }],
      total: 3,
      skip: 1,
      limit: 1,
    });
  }
});

it.each([
  ['with its length', (bytes) => bytes],
  ['in chunks', (bytes) => new Blob([bytes]).stream()],
])('lets the sender of a far too large body, %s, send it all and see the 413', async (_, form) => {
  const response = await fetch(new URL('/api/agents', galley.url), {
    method: 'POST',
    headers: { authorization: `Bearer ${acme.key}` },
    body: form(Buffer.alloc(40_000_000, ' ')),
    duplex: 'half',
  });

  expect([response.status, (await response.json()).error.code]).toEqual([413, 'payload_too_large']);
});
