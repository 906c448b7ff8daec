import { afterAll, afterEach, describe, expect, it } from 'vitest';
import { Config } from '#config';
import { runAsSystem } from '#context';
import { ComposioApi } from '../libs/composio/src/composio-api.js';
import { Composio } from '../libs/composio/src/composio.js';
import { COMPOSIO_KEY, ComposioServer } from './support/composio-server.js';
import { withGalley } from './support/stack.js';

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
  const client = new Composio(new ComposioApi(new Config(composio.env)));
  const account = composio.accountOf(await composio.connect(acme, 'googledrive'));
  composio.tools.set('GOOGLEDRIVE_FIND_FILE', ({ name }) => {
    if (!name) throw new Error(`No name came with ${COMPOSIO_KEY}`);
    return { files: [name] };
  });
  const find = (workspaceId, args) =>
    runAsSystem(workspaceId, 'test', () =>
      client.execute('GOOGLEDRIVE_FIND_FILE', account.id, args),
    );

  expect(await find(acme.id, { name: 'a' })).toEqual({ files: ['a'] });
  await expect(find(acme.id, {})).rejects.toThrow('failed: No name came with [key].');
  await expect(find('someone else', { name: 'a' })).rejects.toThrow('another user');
});
