import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterAll, describe, expect, it } from 'vitest';
import { Clerk, encoded, newUserId, SITE } from '../support/clerk.js';
import { Galley } from '../support/galley.js';
import { withGalley } from '../support/stack.js';
import { until } from '../support/until.js';
import { RECIPES } from '../support/workspace.js';

const CURRENT = '/api/workspaces/current';
const MEMBERS = `${CURRENT}/members`;
const KEYS = '/api/api-keys';

const clerk = new Clerk();
const now = () => Math.floor(Date.now() / 1000);
const user = (claims = {}, headers = {}) => galley.as(clerk.token(claims), headers);
const times = (count, work) => Promise.all(Array.from({ length: count }, (_, n) => work(n)));
const statusOf = async (client, ...request) => (await client.send(...request)).status;

let jwksFetches = 0;
const jwks = createServer(({ url, headers }, response) => {
  jwksFetches++;
  const key = { ...clerk.keys.publicKey.export({ format: 'jwk' }), kid: clerk.keyId };
  const isRight = url === '/v1/jwks' && headers.authorization === 'Bearer sk_test_clerk';
  response.writeHead(isRight ? 200 : 401).end(JSON.stringify({ keys: [key] }));
});

/** `second` is another process, which fetches Clerk's public key and is not given it. */
let galley, second, model, acme;
withGalley(
  async (stack) => {
    ({ galley, model, acme } = stack);
    await once(jwks.listen(0, '127.0.0.1'), 'listening');
    second = await galley.sibling({
      CLERK_JWT_KEY: '',
      CLERK_SECRET_KEY: 'sk_test_clerk',
      CLERK_API_URL: `http://127.0.0.1:${jwks.address().port}`,
    });
  },
  {
    ...clerk.env,
    CLERK_JWT_KEY: clerk.pem.replaceAll('\n', '\\n'),
    CLERK_PUBLISHABLE_KEY: 'pk_test_abc',
    GALLEY_CORS_ORIGINS: `${SITE}/`,
  },
);
afterAll(async () => {
  await second?.stop('SIGKILL');
  jwks.close();
});

const either = (n) => (n % 2 ? galley : second);

describe('sign-in', () => {
  it('tells a page how users sign in', async () => {
    expect(await galley.as().get('/api/auth/config')).toEqual({
      clerk_enabled: true,
      clerk_publishable_key: 'pk_test_abc',
    });
  });

  it('makes one workspace of twelve first sign-ins at once', async () => {
    const sub = newUserId();
    const token = clerk.token({ sub, name: 'Zoë\0' });
    const count = async () => (await galley.operator.get('/api/admin/workspaces')).total;
    const before = await count();

    const answers = await times(12, (n) => either(n).as(token).get(CURRENT));

    expect(new Set(answers.map(({ id }) => id)).size).toBe(1);
    expect(await count()).toBe(before + 1);
    expect(answers[0]).toMatchObject({
      name: "Zoë's workspace",
      role: 'owner',
      plan: 'starter',
      plan_limits: { max_agents: 10, max_members: 5 },
      is_personal: true,
      is_new_workspace: true,
      actor: `user:${sub}`,
    });
    await galley.as(token).post('/api/agents', { name: 'A', agent_type: 'custom' });
    expect((await galley.as(token).get(CURRENT)).is_new_workspace).toBe(false);
  });

  const payload = () => clerk.token().split('.')[1];
  const signedWithPublicKey = (text) =>
    `${text}.${createHmac('sha256', clerk.pem).update(text).digest('base64url')}`;

  it.each([
    ['expired', () => clerk.token({ exp: now() - 60 }), 'expired'],
    ['endless', () => clerk.token({ exp: undefined }), 'not valid'],
    ['early', () => clerk.token({ nbf: now() + 60 }), 'not valid yet'],
    ['pending', () => clerk.token({ sts: 'pending' }), 'not complete'],
    ['wrong-party', () => clerk.token({ azp: 'https://other.example' }), 'PARTIES'],
    ['partyless', () => clerk.token({ azp: undefined }), 'PARTIES'],
    ['wrongly signed', () => new Clerk().token(), 'not valid'],
    ['unsigned', () => `${encoded({ alg: 'none', typ: 'JWT' })}.${payload()}.`, 'not valid'],
    ['HS256', () => signedWithPublicKey(`${encoded({ alg: 'HS256' })}.${payload()}`), 'not valid'],
    ['garbled', () => 'a.b.c', 'not valid'],
  ])('refuses a token that is %s', async (_, make, cause) => {
    expect(await galley.as(make()).refusal('GET', CURRENT)).toMatchObject({
      status: 401,
      message: expect.stringContaining(cause),
    });
  });

  it('does not ask Clerk again for each token with an unknown key', async () => {
    const token = new Clerk().token();
    const before = jwksFetches;

    for (let n = 0; n < 8; n++) expect(await statusOf(second.as(token), 'GET', CURRENT)).toBe(401);
    expect(jwksFetches - before).toBeLessThan(3);
  });

  it('goes to the workspace that is named, if the user may use it', async () => {
    const member = await clerk.memberOf(acme, 'editor');
    const plain = galley.as(member.key);
    const { slug } = await member.get(CURRENT);

    expect(await member.get(CURRENT)).toMatchObject({ id: acme.id, role: 'editor' });
    expect((await plain.get(`${CURRENT}?workspace_id=${acme.id}`)).id).toBe(acme.id);
    expect((await galley.as(member.key, { 'x-workspace': slug }).get(CURRENT)).id).toBe(acme.id);
    expect((await plain.get(CURRENT)).is_personal).toBe(true);
    expect((await plain.get('/api/workspaces')).items.map(({ role }) => role)).toEqual([
      'editor',
      'owner',
    ]);
    for (const name of [acme.id, 'nonsense']) {
      expect((await user({}, { 'x-workspace-id': name }).get(CURRENT)).is_personal).toBe(true);
    }
  });

  it("shares an organisation's workspace, with the roles that Clerk gives", async () => {
    const [boss, clerical] = [newUserId(), newUserId()];
    const inOrg = (sub, rol, claims = {}) => user({ sub, o: { id: 'org_1', rol }, ...claims });
    const [shared] = await times(4, () => inOrg(boss, 'admin').get(CURRENT));
    const roleOf = async (client) => {
      const { id, role } = await client.get(CURRENT);
      return id === shared.id ? role : 'outside';
    };

    expect(shared).toMatchObject({ role: 'owner', is_personal: false, clerk_org_id: 'org_1' });
    expect(await roleOf(user({ v: undefined, org_id: 'org_1', org_role: 'org:admin' }))).toBe(
      'admin',
    );
    expect(await roleOf(inOrg(clerical, 'member', { iat: now() - 20 }))).toBe('editor');
    expect(await roleOf(inOrg(clerical, 'billing'))).toBe('viewer');
    expect(await roleOf(inOrg(clerical, 'member', { iat: now() - 20 }))).toBe('viewer');
    expect(await roleOf(user({ sub: clerical }, { 'x-workspace-id': shared.id }))).toBe('outside');

    await inOrg(boss, 'admin').delete(`${MEMBERS}/${clerical}`);
    expect(await roleOf(inOrg(clerical, 'admin'))).toBe('outside');

    const late = await times(6, () => statusOf(inOrg(newUserId(), 'member'), 'GET', CURRENT));
    expect(late.sort()).toEqual([200, 200, 200, 403, 403, 403]);
  });

  it("lets an organisation's admin succeed its owner, who may come back as a guest", async () => {
    const [founder, heir] = [newUserId(), newUserId()];
    const inOrg = (sub) => user({ sub, o: { id: 'org_2', rol: 'admin' } });
    const { id } = await inOrg(founder).get(CURRENT);
    const { key } = await inOrg(founder).post(KEYS, { name: 'k', role: 'owner' });

    await inOrg(heir).delete(`${MEMBERS}/${founder}`);
    expect((await inOrg(heir).get(CURRENT)).role).toBe('owner');
    expect(await statusOf(galley.as(key), 'GET', CURRENT)).toBe(401);

    await inOrg(heir).post(MEMBERS, { user_id: founder, role: 'viewer' });
    const guest = user({ sub: founder }, { 'x-workspace-id': id });
    expect(await guest.get(CURRENT)).toMatchObject({ id, role: 'viewer' });
  });

  it('makes no workspace for the new organisation of a suspended user', async () => {
    const sub = newUserId();
    const { id } = await user({ sub }).get(CURRENT);
    await galley.operator.put(`/api/admin/workspaces/${id}`, { suspended: true });

    const founder = user({ sub, o: { id: 'org_3', rol: 'admin' } });
    expect((await founder.refusal('GET', CURRENT)).message).toContain('suspended');
  });

  it("opens the platform admins' routes to a user whom the operator names, and no others", async () => {
    const sub = newUserId();
    const price = { input_usd_per_million: 1, output_usd_per_million: 2 };
    const setPrice = (client) => statusOf(client, 'PUT', '/api/admin/models/m', price);
    const name = (is_platform_admin) =>
      galley.operator.put(`/api/admin/users/${sub}`, { is_platform_admin });

    expect([await setPrice(user({ sub })), await setPrice(acme)]).toEqual([403, 403]);
    await name(true);
    expect(await setPrice(user({ sub }))).toBe(200);
    expect(await statusOf(user({ sub }), 'GET', '/api/admin/workspaces')).toBe(403);
    expect(await user({ sub }, { 'x-workspace-id': acme.id }).get(CURRENT)).toMatchObject({
      is_personal: true,
      is_platform_admin: true,
    });
    expect((await galley.operator.get(`/api/admin/users?search=${sub}`)).total).toBe(1);
    expect((await galley.operator.get(`/api/admin/audit?actor=user:${sub}`)).items).toMatchObject([
      { action: 'PUT /api/admin/models/:id', resource_id: 'm' },
    ]);
    await name(false);
    expect(await setPrice(user({ sub }))).toBe(403);
  });
});

describe('members', () => {
  it('lets nobody grant, or take away, more than they hold', async () => {
    const team = await galley.newWorkspace();
    await clerk.memberOf(team, 'owner');
    const owner = await clerk.memberOf(team, 'owner');
    const admin = await clerk.memberOf(team, 'admin');
    const [firstKey] = (await team.get(KEYS)).items;

    for (const request of [
      ['POST', MEMBERS, { user_id: newUserId(), role: 'owner' }],
      ['PUT', `${MEMBERS}/${admin.id}`, { role: 'owner' }],
      ['PUT', `${MEMBERS}/${owner.id}`, { role: 'viewer' }],
      ['DELETE', `${MEMBERS}/${owner.id}`],
      ['POST', KEYS, { name: 'k', role: 'owner' }],
      ['DELETE', `${KEYS}/${firstKey.id}`],
    ]) {
      expect(await statusOf(admin, ...request), String(request)).toBe(403);
    }
    expect(await statusOf(team, 'POST', MEMBERS, { user_id: admin.user_id, role: 'admin' })).toBe(
      409,
    );
  });

  it('keeps the last owner, also when all leave at once', async () => {
    const team = await galley.newWorkspace();
    const owners = await times(4, () => clerk.memberOf(team, 'owner'));

    const statuses = await times(4, (n) =>
      statusOf(either(n).as(team.key), 'DELETE', `${MEMBERS}/${owners[n].id}`),
    );

    expect(statuses.sort()).toEqual([204, 204, 204, 409]);
    const [last] = (await team.get(MEMBERS)).items;
    expect(await statusOf(team, 'PUT', `${MEMBERS}/${last.id}`, { role: 'admin' })).toBe(409);
  });

  it('gives an invitation only to a verified address', async () => {
    const { id } = await acme.post(MEMBERS, { email: 'Kim@Example.com', role: 'viewer' });
    const kim = (email_verified) =>
      user({ email: 'kim@example.com', email_verified }, { 'x-workspace-id': acme.id });

    expect((await kim(false).get(CURRENT)).is_personal).toBe(true);
    expect(await kim(true).get(CURRENT)).toMatchObject({ id: acme.id, role: 'viewer' });
    expect((await acme.get(MEMBERS)).items.find((m) => m.id === id).user_id).toMatch(/^user_/);
  });

  it("lets no member's key outrank or outlast them", async () => {
    const admin = await clerk.memberOf(acme, 'admin');
    const parent = await admin.post(KEYS, { name: 'parent', role: 'admin' });
    const { key } = await galley.as(parent.key).post(KEYS, { name: 'child', role: 'admin' });

    await acme.put(`${MEMBERS}/${admin.id}`, { role: 'viewer' });
    expect((await second.as(key).get(CURRENT)).role).toBe('viewer');
    await acme.delete(`${MEMBERS}/${admin.id}`);
    expect((await admin.get(CURRENT)).id).not.toBe(acme.id);
    await acme.post(MEMBERS, { user_id: admin.user_id, role: 'admin' });
    expect((await admin.get(CURRENT)).id).toBe(acme.id);
    expect(await statusOf(second.as(key), 'GET', CURRENT)).toBe(401);
  });
});

describe('API keys', () => {
  it('shows a key once, notes its use, and revokes it on every process', async () => {
    const { id, key, last_used_at } = await acme.post(KEYS, { name: 'CI', role: 'viewer' });
    await second.as(key).get('/api/agents');

    expect(last_used_at).toBeNull();
    expect((await acme.get(`${KEYS}/${id}`)).last_used_at).toMatch(/Z$/);
    expect((await acme.send('GET', KEYS)).text).not.toContain(key);
    await acme.delete(`${KEYS}/${id}`);
    expect((await second.as(key).refusal('GET', '/api/agents')).message).toContain('revoked');
  });

  it('ends a key at its expiry, and with it the keys that it made', async () => {
    const expires_at = '2099-01-01T00:00:00.000Z';
    const { id, key } = await acme.post(KEYS, { name: 'k', role: 'admin', expires_at });
    const child = { name: 'child', role: 'viewer' };
    const make = (when) => statusOf(galley.as(key), 'POST', KEYS, { ...child, expires_at: when });

    expect(await galley.as(key).post(KEYS, child)).toMatchObject({ expires_at });
    expect(await make('2100-01-01T00:00:00Z')).toBe(403);
    expect(await make('2000-01-01T00:00:00Z')).toBe(400);
    await galley.sql('UPDATE api_keys SET expires_at = now() WHERE id = $1', [id]);
    expect((await galley.as(key).refusal('GET', CURRENT)).message).toContain('expired');
  });

  it('holds a key to its scopes', async () => {
    const scopes = ['agents:read', 'api-keys:write', 'workspaces:write'];
    const scoped = galley.as((await acme.post(KEYS, { name: 'k', role: 'admin', scopes })).key);
    const child = { name: 'child', role: 'admin' };

    expect((await scoped.get(`${KEYS}/scopes`)).scopes.join()).not.toMatch(/admin|composio/);
    expect(await statusOf(scoped, 'GET', '/api/agents')).toBe(200);
    expect((await scoped.refusal('POST', '/api/agents', {})).message).toContain('agents:write');
    expect((await scoped.refusal('GET', RECIPES)).message).toContain('recipes:read');
    expect(await statusOf(scoped, 'GET', `${CURRENT}/export`)).toBe(403);
    expect(await scoped.post(KEYS, child)).toMatchObject({ scopes });
    expect(await statusOf(scoped, 'POST', KEYS, { ...child, scopes: ['agents:write'] })).toBe(403);
    expect(await statusOf(scoped, 'POST', MEMBERS, { user_id: 'user_x', role: 'admin' })).toBe(403);
    expect(await acme.refusal('POST', KEYS, { ...child, scopes: ['agent:read'] })).toMatchObject({
      param: 'scopes[0]',
      message: expect.stringContaining('agents:read'),
    });
  });
});

describe('loss of access', () => {
  it('ends the open streams of those who lose it, on every process, and no others', async () => {
    const team = await galley.newWorkspace();
    const release = model.hold('slow');
    const run = await team.execute(await team.recipe(['slow']));
    const key = await team.post(KEYS, { name: 'k', role: 'viewer' });
    const member = await clerk.memberOf(team, 'viewer');
    const path = `${RECIPES}/executions/${run.execution_id}/events?workspace_id=${team.id}`;
    const [ofKey, ofMember, ofOwner] = await Promise.all(
      [key, member, team].map(({ key }) =>
        fetch(second.url + path, { headers: { 'x-api-key': key } }),
      ),
    );

    await team.delete(`${KEYS}/${key.id}`);
    expect(await ofKey.text()).toMatch(/event: error\n.*revoked.*\n\ndata: \[DONE]\n\n$/);
    await team.delete(`${MEMBERS}/${member.id}`);
    expect(await ofMember.text()).toContain('no longer a member');
    await galley.operator.put(`/api/admin/workspaces/${team.id}`, { suspended: true });
    expect(await ofOwner.text()).toContain('suspended');
    release();
  });

  it("shuts a suspended workspace's keys and webhooks, but not the operator", async () => {
    const team = await galley.newWorkspace();
    const { webhook_url } = await team.recipe(['x'], { schedule_config: { type: 'trigger' } });
    const suspend = (suspended) =>
      galley.operator.put(`/api/admin/workspaces/${team.id}`, { suspended });
    const statuses = async () => [
      await statusOf(second.as(team.key), 'GET', CURRENT),
      await statusOf(galley.as(), 'POST', webhook_url, {}),
      await statusOf(second.as(), 'POST', new URL(webhook_url).pathname, {}),
      await statusOf(galley.operator, 'GET', `${CURRENT}?workspace_id=${team.id}`),
    ];

    expect(await statuses()).toEqual([200, 202, 202, 200]);
    await suspend(true);
    expect(await statuses()).toEqual([403, 403, 403, 200]);
    await suspend(false);
    expect(await statuses()).toEqual([200, 202, 202, 200]);
  });

  it("starts no run on a suspended workspace's schedule", async () => {
    const team = await galley.newWorkspace();
    const schedule_config = { type: 'cron', cron_expression: '0 0 1 1 *' };
    const { id } = await team.recipe(['x'], { schedule_config });
    const inside = galley.as(galley.operator.key, { 'x-workspace-id': team.id });
    await galley.operator.put(`/api/admin/workspaces/${team.id}`, { suspended: true });

    await galley.sqlIn(team, 'UPDATE cron_schedules SET due_at = now(), next_run_at = now()');

    const fire = await until(
      async () => (await inside.get(`${RECIPES}/${id}/cron/fires`)).items[0],
    );
    expect(fire.reason).toContain('suspended');
    expect((await inside.get(`${RECIPES}/executions`)).total).toBe(0);
  });
});

describe('plans', () => {
  it('makes ten of twenty-five agents, and of as many recipes, created at once', async () => {
    const team = await galley.newWorkspace({ plan: 'starter' });
    const race = async (path, bodyOf) => {
      const answers = await times(25, (n) => either(n).as(team.key).send('POST', path, bodyOf(n)));
      const codes = answers.map(({ body }) => body.error?.code).filter(Boolean);
      expect(codes).toEqual(Array(15).fill('plan_limit_reached'));
      const { items } = await team.get(path);
      expect(items).toHaveLength(10);
      return items;
    };

    const [agent] = await race('/api/agents', (n) => ({ name: `a${n}`, agent_type: 'custom' }));
    const steps = [{ step_id: 's', order: 1, agent_id: agent.id, prompt_template: 'x' }];
    await race(RECIPES, (n) => ({ name: `r${n}`, steps }));
  });

  it("changes the limits that the operator gives, and goes back to the plan's", async () => {
    const { id } = await galley.newWorkspace({ plan: 'starter', plan_limits: { max_agents: 1 } });
    const put = async (plan_limits) =>
      (await galley.operator.put(`/api/admin/workspaces/${id}`, { plan_limits })).plan_limits;

    expect(await put({ max_recipes: null })).toMatchObject({ max_agents: 1, max_recipes: null });
    expect(await put(null)).toMatchObject({ max_agents: 10, max_recipes: 10 });
  });

  it('counts the request rate over all processes', async () => {
    const team = await galley.newWorkspace({ plan_limits: { requests_per_minute: 8 } });

    const answers = await times(20, (n) => either(n).as(team.key).send('GET', '/api/agents'));

    const served = answers.filter(({ status }) => status === 200);
    const left = served.map(({ headers }) => headers.get('x-ratelimit-remaining'));
    expect(left.sort().join('')).toBe('01234567');
    const { body, headers } = answers.find(({ status }) => status === 429);
    expect(body.error.code).toBe('rate_limit_exceeded');
    expect(Number(headers.get('retry-after'))).toBeGreaterThan(0);
    expect((await acme.send('GET', CURRENT)).headers.has('x-ratelimit-limit')).toBe(false);

    const plan_limits = { requests_per_minute: 30 };
    await galley.operator.put(`/api/admin/workspaces/${team.id}`, { plan_limits });
    await galley.sql(`UPDATE rate_buckets SET as_of = as_of - interval '1 minute'`);
    expect((await team.send('GET', CURRENT)).headers.get('x-ratelimit-remaining')).toBe('29');
  });
});

it("lets only the listed sites' pages read answers, refusals included", async () => {
  const from = async (origin, method) =>
    (await galley.as().send(method, CURRENT, undefined, { origin })).headers;

  expect((await from(SITE, 'OPTIONS')).get('access-control-allow-methods')).toContain('PUT');
  expect(Object.fromEntries(await from(SITE, 'GET'))).toMatchObject({
    'access-control-allow-origin': SITE,
    'x-content-type-options': 'nosniff',
    'cache-control': 'no-store',
  });
  expect((await from('https://x.example', 'GET')).has('access-control-allow-origin')).toBe(false);
});

it.each([
  ['GALLEY_SECRET_KEY', 'another-secret-key-than-the-first-0123456789'],
  ['CLERK_JWT_KEY', 'not a key'],
])('refuses to start with a wrong %s, in one line', async (name, value) => {
  const wrong = new Galley({ ...galley.env, [name]: value }).spawn();

  expect(await wrong.exited).toBe(1);
  expect(wrong.output).toMatch(new RegExp(`^galley: .*${name}.*\n$`));
});
