import { afterAll, afterEach, describe, expect, it } from 'vitest';
import { Config } from '#platform/config';
import { runAsSystem } from '#platform/context';
import { ComposioHttpClient } from '../../libs/integrations/composio/src/composio-http-client.service.js';
import { ComposioService } from '../../libs/integrations/composio/src/composio.service.js';
import { COMPOSIO_KEY, ComposioServer } from '../support/composio-server.js';
import { withGalley } from '../support/stack.js';
import { until } from '../support/until.js';
import { RECIPES } from '../support/workspace.js';

const CONNECTIONS = '/api/connections';

const composio = await ComposioServer.start();
let galley, acme;
withGalley((stack) => ({ galley, acme } = stack), composio.env);
afterEach(() => Object.assign(composio, { outage: undefined, before: undefined }));
afterAll(() => composio.stop());

describe('a connection', () => {
  it("is pending until a person signs in, and is the workspace's own", async () => {
    const [ours, rival] = [await galley.newWorkspace(), await galley.newWorkspace()];
    const started = await ours.post(CONNECTIONS, { app: 'GitHub' });
    const path = `${CONNECTIONS}/${started.id}`;
    expect(started).toMatchObject({ app: 'github', status: 'pending' });
    expect(composio.accountOf(started).user_id).toBe(ours.id);

    composio.accountOf(started).status = 'ACTIVE';
    expect((await ours.get(CONNECTIONS)).items).toMatchObject([{ status: 'active' }]);
    expect((await ours.refusal('POST', CONNECTIONS, { app: 'github' })).status).toBe(409);
    expect((await rival.get(CONNECTIONS)).total).toBe(0);
    expect((await rival.refusal('DELETE', path)).status).toBe(404);

    await ours.delete(path);
    expect(composio.accountOf(started)).toBeUndefined();
  });

  it('starts over once it has expired', async () => {
    const first = await composio.connect(acme, 'dropbox');
    composio.accountOf(first).status = 'EXPIRED';
    expect((await acme.get(`${CONNECTIONS}/${first.id}`)).status).toBe('expired');

    expect(await composio.connect(acme, 'dropbox')).toMatchObject({
      id: first.id,
      status: 'active',
    });
    expect(composio.accountOf(first)).toBeUndefined();
  });

  it('is kept, and can be read, while Composio is down', async () => {
    const path = `${CONNECTIONS}/${(await composio.connect(acme, 'box')).id}`;
    composio.outage = 502;

    expect((await acme.refusal('DELETE', path)).status).toBe(503);
    expect((await acme.get(path)).status).toBe('active');
  });

  it("is refused for an unknown app, with Composio's reason", async () => {
    expect(await acme.refusal('POST', CONNECTIONS, { app: 'nothing' })).toMatchObject({
      status: 400,
      message: expect.stringContaining('Toolkit not found'),
    });
  });
});

it('runs a tool as the workspace, and takes an unsuccessful 200 for the failure that it is', async () => {
  const client = new ComposioService(new ComposioHttpClient(new Config(composio.env)));
  const account = composio.accountOf(await composio.connect(acme, 'googledrive'));
  composio.tools.set('GOOGLEDRIVE_FIND_FILE', ({ name }) => {
    if (!name) throw new Error(`No name came with ${COMPOSIO_KEY}`);
    return { files: [name] };
  });
  const find = (workspaceId, args) =>
    runAsSystem(workspaceId, 'test', () =>
      client.executeTool('GOOGLEDRIVE_FIND_FILE', account.id, args),
    );

  expect(await find(acme.id, { name: 'a' })).toEqual({ files: ['a'] });
  await expect(find(acme.id, {})).rejects.toThrow('failed: No name came with [key].');
  await expect(find('someone else', { name: 'a' })).rejects.toThrow('another user');
});

describe('a trigger', () => {
  const STARS = { trigger_name: 'GITHUB_STAR_ADDED_EVENT' };
  const commitsTo = (repo) => ({ trigger: 'github_commit_event', config: { repo } });
  const on = (fields, others = {}) => ({
    schedule_config: {
      type: 'trigger',
      trigger_config: { source: 'composio', ...fields },
      ...others,
    },
  });
  const deliver = ({ body, headers }) =>
    galley.as().send('POST', '/api/composio/webhook', body, headers);
  const subscription = (workspace, { id }, pattern) =>
    until(async () => {
      const { status, reason } = (await workspace.get(`${RECIPES}/${id}`)).subscription;
      return pattern.test(`${status} ${reason}`);
    }, `a subscription to be ${pattern}`);
  const synced = () =>
    until(
      async () =>
        !(
          await galley.sql(
            'SELECT FROM app_subscriptions WHERE due_at IS NOT NULL AND failures = 0',
          )
        ).length,
    );

  async function connected() {
    const workspace = await galley.newWorkspace();
    return [workspace, await composio.connect(workspace, 'github')];
  }

  async function subscribed(workspace, fields) {
    const recipe = await workspace.recipe(['Seen {input.n}'], on(fields));
    await subscription(workspace, recipe, /^active/);
    return recipe;
  }

  it("starts the owning workspace's recipes, once for each event, and no others", async () => {
    const [[ours], [rival]] = [await connected(), await connected()];
    await Promise.all([ours, ours, rival].map((workspace) => subscribed(workspace, STARS)));
    await subscribed(ours, commitsTo('a'));
    const instance = composio.instancesOf(ours).find(({ slug }) => slug === STARS.trigger_name);
    const event = composio.event(instance, { n: 1 });
    const [first, second] = await Promise.all([deliver(event), deliver(event)]);

    const idsIn = ({ body }) => body.executions.map(({ execution_id }) => execution_id);
    expect([first.status, idsIn(second)]).toEqual([202, idsIn(first)]);
    expect(await ours.outcomeOf(first.body.executions[0])).toMatchObject({
      triggered_by: 'composio',
      output_data: { final_output: 're: Seen 1' },
    });
    const crossed = composio.event({ ...instance, account: { user_id: rival.id } }, { n: 2 });
    expect((await deliver(crossed)).body).toEqual({ executions: [] });
    expect((await deliver({ ...event, body: `${event.body} ` })).status).toBe(401);
    expect((await deliver(composio.event(instance, {}, { at: Date.now() - 400_000 }))).status).toBe(
      401,
    );
    expect((await ours.get(`${RECIPES}/executions`)).total).toBe(2);
    expect((await rival.get(`${RECIPES}/executions`)).total).toBe(0);
  });

  it('is deleted at Composio when the last recipe that shares it changes, pauses or goes', async () => {
    const [ours] = await connected();
    const [one, two] = [
      await subscribed(ours, commitsTo('a')),
      await subscribed(ours, commitsTo('a')),
    ];
    const repos = async () => (
      await synced(),
      composio.instancesOf(ours).map(({ config }) => config.repo)
    );
    expect(await repos()).toEqual(['a']);

    await ours.put(`${RECIPES}/${one.id}`, on(commitsTo('b')));
    expect(await repos()).toEqual(['a', 'b']);
    await ours.delete(`${RECIPES}/${two.id}`);
    expect(await repos()).toEqual(['b']);
    await ours.put(`${RECIPES}/${one.id}`, on({}, { enabled: false }));
    expect(await repos()).toEqual([]);
    await ours.put(`${RECIPES}/${one.id}`, on({}, { enabled: true }));
    expect(await repos()).toEqual(['b']);
  });

  it('leaves nothing behind when its recipe is deleted while Composio is answering', async () => {
    const [ours] = await connected();
    let release;
    composio.before = ({ path }) => path.endsWith('/upsert') && new Promise((go) => (release = go));
    const recipe = await ours.recipe(['x'], on(STARS));
    await until(() => release);
    await ours.delete(`${RECIPES}/${recipe.id}`);
    release();
    await synced();

    expect(composio.calls.at(-1).method).toBe('DELETE');
    expect(composio.instancesOf(ours)).toEqual([]);
  });

  it('is pending while Composio is down, and is tried again', async () => {
    const [ours] = await connected();
    composio.outage = 503;
    const recipe = await ours.recipe(['x'], on(STARS));
    expect(recipe.subscription.status).toBe('pending');
    await subscription(ours, recipe, /^pending Composio answered 503/);

    composio.outage = undefined;
    await subscription(ours, recipe, /^active/);
    expect(composio.instancesOf(ours)).toHaveLength(1);
  });

  it('waits for its app, and says when Composio refuses, disables or expires it', async () => {
    const ours = await galley.newWorkspace();
    const recipe = await ours.recipe(['x'], on(STARS));
    await subscription(ours, recipe, /^pending github is not connected/);
    const account = composio.accountOf(await composio.connect(ours, 'github'));
    await subscription(ours, recipe, /^active/);
    const lacking = await ours.recipe(['x'], on({ trigger_name: 'GITHUB_COMMIT_EVENT' }));
    await subscription(ours, lacking, /^failed .*repo is required/);

    const [instance] = composio.instancesOf(ours);
    const announce = (type, id) =>
      deliver(composio.event(instance, { id, user_id: ours.id }, { type, metadata: {} }));
    expect((await announce('composio.trigger.disabled', instance.id)).status).toBe(200);
    await subscription(ours, recipe, /^failed Composio has disabled/);
    await ours.recipe(['x'], on(STARS));
    await subscription(ours, recipe, /^active/);
    account.status = 'EXPIRED';
    await announce('composio.connected_account.expired', account.id);
    await subscription(ours, recipe, /^pending The connection to github is expired/);
  });

  it('travels disabled, and without its settings', async () => {
    const [ours] = await connected();
    const { id } = await subscribed(ours, commitsTo('private-repo'));
    const file = await ours.get(`${RECIPES}/${id}/export`);

    expect(JSON.stringify(file)).not.toContain('private-repo');
    expect(await ours.post(`${RECIPES}/import`, file)).toMatchObject({
      ...on({ trigger_name: 'GITHUB_COMMIT_EVENT' }, { enabled: false }),
      subscription: { status: 'disabled' },
      warnings: [expect.stringContaining('Connect github'), expect.stringContaining('repo')],
    });
  });
});
