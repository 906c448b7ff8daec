import { expect, it, onTestFinished } from 'vitest';
import { freePort } from '../support/listen.js';
import { startToolServer } from '../support/mcp-servers.js';
import { startOAuthMcpServer } from '../support/oauth-mcp-server.js';
import { placesWith, TENANT_SECRET } from '../support/secrets.js';
import { withGalley } from '../support/stack.js';

const SERVERS = '/api/mcp-servers';

let galley, model;
withGalley((stack) => ({ galley, model } = stack), { GALLEY_OUTBOUND_ALLOW: '127.0.0.1' });

async function added(options = {}, oauth = {}) {
  const remote = await startOAuthMcpServer(options);
  onTestFinished(remote.stop);
  const team = await galley.newWorkspace({ plan: 'unlimited' });
  const saved = await team.post(SERVERS, { name: 'shop', url: remote.url, oauth });
  const path = `${SERVERS}/${saved.id}`;
  const signIn = async () =>
    remote.signIn((await team.post(`${path}/authorize`, {})).authorization_url);
  const finish = (callback_url, as = team) =>
    as.send('POST', `${SERVERS}/oauth-callback`, { callback_url });
  return { remote, team, saved, path, signIn, finish };
}

async function connected(...settings) {
  const world = await added(...settings);
  const { status, text } = await world.finish(await world.signIn());
  expect(status, text).toBe(200);
  const agent = await world.team.agent({ tools: ['mcp:shop'] });
  model.on('Orders', ({ body }) =>
    body.messages.at(-1).role === 'tool' ? 'Done.' : { tool_calls: [['shop__orders', {}]] },
  );
  const call = async (at = galley) => {
    const answer = await at
      .as(world.team.key)
      .post(`/api/agents/${agent.id}/execute`, { input: 'Orders' });
    return answer.tool_calls[0];
  };
  return { ...world, call };
}

it('registers itself, signs in, calls a tool, and keeps no token in the clear', async () => {
  const { remote, team, saved, path, call } = await connected();

  expect(saved).toMatchObject({ oauth_status: 'not_connected', tools: [] });
  expect(await team.get(path)).toMatchObject({
    oauth_status: 'connected',
    tools: [{ name: 'orders' }],
  });
  expect((await call()).result).toContain('Two orders.');
  const [{ access_token, refresh_token }] = remote.issued;
  expect(await placesWith(galley, `${access_token}|${refresh_token}`)).toEqual([]);
});

it('signs in to a server of the earlier revision, as a client that was registered by hand', async () => {
  const old = await startToolServer({ orders: () => 'Old orders.' });
  onTestFinished(old.stop);
  const mcp = async (request) => {
    const headers = [...request.headers].filter(([name]) =>
      /^(accept|content-type|mcp-.*)$/.test(name),
    );
    return fetch(old.url, { method: 'POST', headers, body: await request.text() });
  };
  const client = { client_id: 'by-hand', client_secret: TENANT_SECRET };
  const clients = [
    {
      ...client,
      redirect_uris: [`${galley.url}/settings/mcp`],
      grant_types: ['authorization_code', 'refresh_token'],
    },
  ];
  const { remote, call } = await connected({ clients, mcp }, client);
  await remote.revokeAccessTokens();

  expect((await call()).result).toBe('Old orders.');
});

it('refreshes once for twelve calls in two processes', async () => {
  const { remote, call } = await connected();
  const second = await galley.sibling();
  onTestFinished(() => second.stop('SIGKILL'));

  for (const refreshes of [1, 2]) {
    await remote.revokeAccessTokens();
    const calls = await Promise.all(
      Array.from({ length: 12 }, (_, at) => call(at % 2 ? second : galley)),
    );

    expect(calls.map(({ error }) => error)).toEqual(Array(12).fill(null));
    expect(remote.refreshes).toBe(refreshes);
  }
});

it('refreshes a token whose time is up', async () => {
  const { remote, call } = await connected({ seconds: 3 });

  await expect
    .poll(async () => [(await call()).error, remote.refreshes > 0], {
      interval: 500,
      timeout: 20_000,
    })
    .toEqual([null, true]);
});

it('keeps the grant through an outage, and asks for a new sign-in once it is revoked', async () => {
  const { remote, team, path, call, signIn, finish } = await connected();
  await remote.revokeAccessTokens();
  remote.isDown = true;
  expect((await call()).error).toContain('503');
  remote.isDown = false;
  expect((await call()).error).toBeNull();

  await remote.revokeAccessTokens();
  await remote.revokeRefreshTokens();

  expect((await call()).error).toContain('needs an admin to sign in');
  expect((await team.get(path)).oauth_status).toBe('not_connected');
  await expect(call()).rejects.toThrow('needs an admin to sign in');
  await finish(await signIn());
  expect((await call()).error).toBeNull();
});

it('takes a callback once, in its own workspace, and from the right issuer', async () => {
  const { signIn, finish } = await added();
  const edited = async (change) => {
    const url = new URL(await signIn());
    change(url.searchParams);
    return (await finish(url.href)).text;
  };

  expect(await edited((query) => query.set('iss', galley.url))).toMatch(/issuer/i);
  expect(
    await edited((query) => (query.delete('code'), query.set('error', 'access_denied'))),
  ).toContain('refused: access_denied');
  const callback = await signIn();
  expect((await finish(callback, await galley.newWorkspace())).status).toBe(400);
  expect((await finish(callback)).status).toBe(200);
  expect((await finish(callback)).text).toContain('not under way');
});

it('sends no token to a new address', async () => {
  const { team, path } = await connected();
  const other = await startOAuthMcpServer();
  onTestFinished(other.stop);

  expect((await team.refusal('PUT', path, { url: other.url })).param).toBe('oauth');
  expect((await team.put(path, { url: other.url, oauth: {} })).oauth_status).toBe('not_connected');
});

it('says that a server wants OAuth, or a client that is registered by hand', async () => {
  const { remote, team, path } = await added({ clients: [] });

  expect((await team.refusal('POST', SERVERS, { name: 'b', url: remote.url })).message).toContain(
    '"oauth": {}',
  );
  expect((await team.refusal('POST', `${path}/authorize`, {})).message).toContain(
    `redirect URI ${galley.url}/settings/mcp`,
  );
});

it('names itself by its metadata document where it cannot register', async () => {
  const { remote, team, path } = await added({ clients: [] });
  remote.metadata = { client_id_metadata_document_supported: true };
  // As behind a proxy that ends TLS, since the document's address must be HTTPS.
  const PORT = String(await freePort());
  const publicUrl = `https://127.0.0.1:${PORT}`;
  const proxied = await galley.sibling({ PORT, GALLEY_PUBLIC_URL: publicUrl });
  onTestFinished(() => proxied.stop('SIGKILL'));
  proxied.url = `http://127.0.0.1:${PORT}`;

  const { authorization_url } = await proxied.as(team.key).post(`${path}/authorize`, {});

  const client_id = new URL(authorization_url).searchParams.get('client_id');
  expect(await proxied.as().get(client_id.replace(publicUrl, ''))).toMatchObject({
    client_id,
    redirect_uris: [`${publicUrl}/settings/mcp`],
  });
});

it("refuses a sign-in page that is no web address, and a token for another server's address", async () => {
  const { remote, team, path } = await added();
  const refusal = async () => (await team.refusal('POST', `${path}/authorize`, {})).message;

  remote.metadata = { authorization_endpoint: 'data:text/html,a' };
  expect(await refusal()).toContain('authorization_endpoint');
  Object.assign(remote, { metadata: {}, resource: remote.issuer });
  expect(await refusal()).toContain('for another address');
});

it('reaches an authorization server only if the outbound rules allow it', async () => {
  const { remote, team, path } = await added();
  const strict = await galley.sibling({ GALLEY_OUTBOUND_ALLOW: new URL(remote.url).host });
  onTestFinished(() => strict.stop('SIGKILL'));

  expect((await strict.as(team.key).refusal('POST', `${path}/authorize`, {})).message).toContain(
    'GALLEY_OUTBOUND_ALLOW',
  );
});
