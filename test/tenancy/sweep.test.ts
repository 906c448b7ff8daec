import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { createServer } from 'node:http';
import { afterAll, expect, it, onTestFinished } from 'vitest';
import { answerCheckOf } from '../support/answer-check.js';
import { Clerk } from '../support/clerk.js';
import { ComposioServer } from '../support/composio-server.js';
import { furnish, PUBLIC, REFERENCES, SHARED, UPSERTS } from '../support/fixtures.js';
import { oddValues } from '../support/odd-values.js';
import { routesOf } from '../support/routes.js';
import { placesWith, SECRETS } from '../support/secrets.js';
import { withGalley } from '../support/stack.js';
import { until } from '../support/until.js';
import { RECIPES } from '../support/workspace.js';

/** More of them, with another `SEED`, try more odd values on each field. */
const FUZZ_ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 1);

const clerk = new Clerk();
const composio = await ComposioServer.start();
const sink = createServer((request, response) => request.resume().on('end', () => response.end()));
await once(sink.listen(0, '127.0.0.1'), 'listening');
const sinkUrl = `http://127.0.0.1:${sink.address().port}`;

let galley, differenceIn, routes, tenantRoutes, acme, rival, viewer, stranger, webhookId;

const furnished = (mark, modelUrl) => furnish(galley, { mark, modelUrl, composio, sink: sinkUrl });

withGalley(
  async (stack) => {
    ({ galley } = stack);
    const document = await galley.as().get('/openapi.json');
    routes = routesOf(document);
    differenceIn = answerCheckOf(document);
    tenantRoutes = routes.filter(({ isTenants }) => isTenants);
    [acme, rival] = await Promise.all(
      ['acmemark', 'rivalmark'].map((mark) => furnished(mark, stack.model.url)),
    );
    const recipe = await acme.get(`${RECIPES}/${acme.ids['workflow-recipes']}`);
    webhookId = recipe.webhook_url.split('/').at(-1);
    viewer = await clerk.memberOf(acme, 'viewer');
    stranger = galley.as(clerk.token());
    const { id } = await stranger.get('/api/workspaces/current');
    await galley.operator.put(`/api/admin/workspaces/${id}`, { plan: 'unlimited' });
  },
  { ...clerk.env, ...composio.env, GALLEY_OUTBOUND_ALLOW: '127.0.0.1' },
);
afterAll(async () => {
  sink.close().closeAllConnections();
  await composio.stop();
});

const idsIn = (workspace, route) => route.kinds.map((kind) => workspace.ids[kind]);
const ownValues = (workspace) => (name) =>
  ({
    url: workspace.sink,
    base_url: workspace.sink,
    input_file_id: workspace.ids['{endpoint_slug}/v1/files'],
  })[name];
const referencesTo = (workspace) => (name) =>
  workspace.ids[REFERENCES[name]] ?? ownValues(workspace)(name);

/** Every answer, of every test here, is also held against the schema that the route promises. */
async function send(client, { route, method, url, body }, headers = {}) {
  const answer = await client.send(method, url, body, headers);
  expect.soft(differenceIn(route, answer), `${route.name} ${answer.status}`).toBeUndefined();
  return answer;
}

/** A digest of the workspace's rows in each table, once no job of it is due or under way. */
async function contentsOf({ id }) {
  const tablesWith = (column) =>
    galley.sql(`SELECT relname AS name FROM pg_class c JOIN pg_attribute ON attrelid = c.oid
      WHERE attname = '${column}' AND relkind = 'r' AND relrowsecurity`);
  const all = async (column, selectOf) =>
    galley.sql((await tablesWith(column)).map(({ name }) => selectOf(name)).join(' UNION ALL '));
  const busy = (name) => `SELECT FROM ${name} WHERE workspace_id = '${id}'
    AND (due_at <= now() OR lease_token IS NOT NULL AND due_at IS NOT NULL)`;
  await until(async () => (await all('lease_token', busy)).length === 0);
  const rows = await all(
    'workspace_id',
    (name) => `SELECT '${name}' AS name, md5(string_agg(text, '' ORDER BY text)) AS digest FROM (
      SELECT regexp_replace(row_to_json(t.*)::text, '"last_used_at":[^,]*', '') AS text
      FROM ${name} t WHERE workspace_id = '${id}') rows`,
  );
  const workspace = await galley.sql('SELECT * FROM workspaces WHERE id = $1', [id]);
  return { ...Object.fromEntries(rows.map(({ name, digest }) => [name, digest])), workspace };
}

it('has a fixture for every id in a path, and knows every public route', () => {
  const lacking = tenantRoutes.filter(({ kinds }) => kinds.includes(undefined));
  const open = routes.filter(({ access }) => access === 'public');

  expect(
    lacking.map(({ name }) => name),
    'Add a line to FIXTURES in test/support/fixtures.ts',
  ).toEqual([]);
  expect(open.map(({ name }) => name).sort()).toEqual([...PUBLIC].sort());
});

it("answers 401 without a key, and keeps an owner from the operator's routes", async () => {
  for (const route of routes.filter(({ access }) => access !== 'public')) {
    const request = route.request(idsIn(acme, route));
    const { status } = await send(galley.as(), request, { 'x-workspace-id': acme.id });
    expect.soft(status, route.name).toBe(401);
    for (const owner of route.isTenants ? [] : [acme, stranger]) {
      expect.soft((await send(owner, request)).status, route.name).toBe(403);
    }
  }
});

it("gives another workspace's ids and a spoofed header none of its data, and changes none", async () => {
  const before = await contentsOf(acme);
  const spoofed = { 'x-workspace-id': acme.id, 'x-workspace': acme.id };

  for (const route of tenantRoutes.filter(({ kinds }) => !kinds.includes(undefined))) {
    const theirs = idsIn(acme, route);
    const own = idsIn(rival, route);
    const isPrivate = route.kinds.some((kind) => !SHARED.includes(kind));
    const tries = [
      [rival, route.request(theirs, ownValues(rival)), isPrivate],
      [stranger, route.request(theirs, referencesTo(acme))],
    ];
    if (own.length > 1) tries.push([rival, route.request(own.with(-1, theirs.at(-1)))]);
    if (route.method !== 'DELETE') tries.push([rival, route.request(own, referencesTo(acme))]);

    for (const [client, request, mustMiss] of tries) {
      const { status, text, headers } = await send(client, request, spoofed);
      expect.soft(status, `${route.name}: ${text}`).toBeLessThan(500);
      expect.soft(text, route.name).not.toContain(acme.mark);
      expect.soft(headers.get('x-workspace-id'), route.name).not.toBe(acme.id);
      if (mustMiss && UPSERTS.includes(route.name)) await client.delete(request.url);
      // A 400 would not show that the id was looked at.
      else if (mustMiss) expect.soft(status, `${route.name} (see BODIES): ${text}`).toBe(404);
    }
  }
  expect(await contentsOf(acme)).toEqual(before);
});

it('lets a viewer change nothing, and shows them no secret', async () => {
  const before = await contentsOf(acme);

  for (const route of tenantRoutes) {
    const { status, text } = await send(viewer, route.request(idsIn(acme, route), ownValues(acme)));
    if (route.access === 'viewer') expect.soft(status, route.name).toBeLessThan(500);
    else expect.soft(status, route.name).toBe(403);
    expect.soft(text, route.name).not.toMatch(new RegExp(`${SECRETS}|${webhookId}`));
  }
  expect(await contentsOf(acme)).toEqual(before);
});

it('answers no odd id or field with a 500', { timeout: 60_000 * FUZZ_ROUNDS }, async () => {
  for (const [index, route] of routes.entries()) {
    const client = route.isTenants ? rival : galley.operator;
    const own = route.isTenants && route.method !== 'DELETE' ? idsIn(rival, route) : ['none'];
    const { fields } = route;
    const withOddField = oddValues(FUZZ_ROUNDS * Math.min(fields.length, 8), index).map(
      ([odd, pick]) => {
        const reaches = fields[pick % fields.length];
        const valueOf = (name) => (name === reaches ? odd : ownValues(rival)(name));
        return route.request(own, Object.assign(valueOf, { reaches }));
      },
    );
    const oddIds = route.kinds.length > 0 ? ['\0', '9'.repeat(30), "%_'\\"] : [];
    const withOddId = oddIds.map((odd) =>
      route.request(route.kinds.map((_, at) => own[at]).with(-1, odd)),
    );
    await Promise.all(
      [...withOddField, ...withOddId].map(async (request) => {
        const { status } = await send(client, request);
        expect
          .soft(
            status,
            `${route.method} ${request.url.slice(0, 200)} ${JSON.stringify(request.body)?.slice(0, 300)}`,
          )
          .not.toBe(500);
      }),
    );
  }
});

/** A table that the code does not know, as a later migration might add. It lasts for one test. */
async function addLaterTable() {
  await galley.sql(`
    CREATE TABLE later (workspace_id uuid, note text, token sealed, hidden text);
    CALL isolate_by_workspace('later');
    COMMENT ON COLUMN later.hidden IS 'not exported';
    INSERT INTO later VALUES ('${acme.id}', 'kept', 'v1.x', 'x'), ('${rival.id}', 'x', 'v1.x', 'x')`);
  onTestFinished(() => galley.sql('DROP TABLE later'));
}

it('exports all of a workspace, with no secret and nothing of another', async () => {
  await addLaterTable();
  const content = `${'grüße '.repeat(20_000)}.`;
  const { id } = await acme.document('long.txt', content);

  const { text, body } = await acme.send('GET', '/api/workspaces/current/export');

  expect(body.workspace.id).toBe(acme.id);
  expect(body.tables.later).toEqual([{ note: 'kept' }]);
  expect(body.tables.agents).toContainEqual(expect.objectContaining({ name: acme.mark }));
  expect(body.tables.execution_steps).not.toEqual([]);
  expect(body.tables).not.toHaveProperty('postings');
  const { file_path } = body.tables.documents.find((document) => document.id === id);
  expect(Buffer.from(body.files[file_path], 'base64').toString()).toBe(content);
  expect(text).not.toMatch(new RegExp(`${SECRETS}|${webhookId}|${rival.mark}|"v1\\.|key_digest`));
});

it("finds each fixture with its owner's key, and audits every change", async () => {
  // This test changes and deletes the fixtures, so it has its own.
  const acme = await furnished('spentmark', rival.modelUrl);
  const changes = [];
  for (const route of tenantRoutes) {
    const request = route.request(idsIn(acme, route), ownValues(acme));
    const headers = { 'idempotency-key': route.name };
    const { status, text } = await send(acme, request, headers);
    expect.soft(status, `${route.name}: ${text}`).toBeLessThan(500);
    // Or the 404 that another workspace gets would show nothing.
    if (route.kinds.length > 0) expect.soft(status, `${route.name}: ${text}`).not.toBe(404);
    if (status >= 400) continue;
    if (route.method === 'POST') expect.soft((await send(acme, request, headers)).text).toBe(text);
    if (route.isChange) changes.push(route.name.replace(/\{(\w+)}/g, ':$1'));
  }

  const { items } = await acme.get('/api/workspaces/current/audit?limit=1000');
  expect(changes.length).toBeGreaterThan(20);
  expect(changes.filter((name) => !items.some(({ action }) => action === name))).toEqual([]);
});

it('would find a secret that is stored or logged in plain text', async () => {
  await addLaterTable();
  expect(await placesWith(galley, `${SECRETS}|${webhookId}`)).toEqual([]);

  await galley.sql('UPDATE later SET note = $1', [acme.key]);
  await acme.send('GET', '/api/agents', undefined, { 'x-request-id': 'planted' });
  await until(() => galley.output.includes('planted'));
  expect(await placesWith(galley, `${SECRETS}|planted`)).toEqual(['later', 'the log']);
});

it("erases every row and file of a workspace, and none of another's", async () => {
  await addLaterTable();
  const doomed = await furnished('doomedmark', acme.modelUrl);
  await galley.sql(`INSERT INTO later VALUES ('${doomed.id}', 'no foreign key reaches this')`);
  const files = () =>
    readdirSync(galley.env.GALLEY_DATA_DIR, { recursive: true }).filter((path) =>
      path.includes(doomed.id),
    );
  const before = await contentsOf(rival);
  const accounts = () => [...composio.accounts.values()].filter((a) => a.user_id === doomed.id);
  expect(files()).not.toEqual([]);
  expect(accounts()).not.toEqual([]);

  await galley.operator.delete(`/api/admin/workspaces/${doomed.id}`);

  expect(await placesWith(galley, doomed.mark)).toEqual([]);
  expect(await placesWith(galley, doomed.id)).toEqual(['platform_audit_log', 'the log']);
  expect([...files(), ...accounts()]).toEqual([]);
  expect((await doomed.send('GET', '/api/agents')).status).toBe(401);
  expect(await contentsOf(rival)).toEqual(before);
});
