import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client';
import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { WebStandardStreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/webStandardStreamableHttp.js';
import { describe, expect, it, onTestFinished } from 'vitest';
import { modernHandler, serveFetch } from '../support/mcp-2026-server.js';
import { startToolServer } from '../support/mcp-servers.js';
import { TENANT_SECRET } from '../support/secrets.js';
import { withGalley } from '../support/stack.js';

let galley, model;
withGalley((stack) => ({ galley, model } = stack), { GALLEY_OUTBOUND_ALLOW: '127.0.0.1' });

let count = 0;

/** Adds the server to a new workspace. `call` makes an agent call a tool in each of `rounds`. */
async function added(server, fields = {}) {
  onTestFinished(server.stop);
  const team = await galley.newWorkspace();
  const saved = await team.post('/api/mcp-servers', { name: 's', url: server.url, ...fields });
  const agent = await team.agent({ tools: ['mcp:s'] });
  async function call(...rounds) {
    const input = `Call ${++count}.`;
    const calling = (round) => ({
      tool_calls: round.map(([name, args = {}]) => [`s__${name}`, args]),
    });
    model.on(input, ...rounds.map(calling), 'Done.');
    return (await team.post(`/api/agents/${agent.id}/execute`, { input })).tool_calls;
  }
  return { saved, call };
}

/** A server of the earlier revision, written by hand so that it can have faults. */
function handWritten(answers) {
  return serveFetch(async (request) => {
    const { id, method } = await request.json();
    if (id === undefined) return new Response(null, { status: 202 });
    const results = {
      initialize: {
        protocolVersion: '2025-06-18',
        capabilities: { tools: {} },
        serverInfo: { name: 'a', version: '1' },
      },
      'tools/list': { tools: [{ name: 'a', inputSchema: { type: 'object' } }] },
      ...answers,
    };
    const result = results[method] ?? (() => new Response('Crashed', { status: 500 }));
    return typeof result === 'function'
      ? result(id)
      : Response.json({ jsonrpc: '2.0', id, result });
  });
}

describe('Galley as a client', () => {
  it('calls a server that speaks only 2026-07-28, with the arguments that it wants in headers', async () => {
    const calls = [];
    const { saved, call } = await added(await serveFetch(modernHandler(calls)));

    const [{ result }] = await call([['orders', { region: 'Köln' }]]);

    expect(saved.protocol_version).toBe('2026-07-28');
    expect(JSON.parse(result)).toEqual({ text: 'Two orders.', structuredContent: [7, 8] });
    expect(calls).toMatchObject([{ args: { region: 'Köln' } }]);
  });

  it('gives structuredContent beside text, unless the text repeats it', async () => {
    const both = (text, structuredContent) => () => ({
      content: [{ type: 'text', text }],
      structuredContent,
    });
    const tools = {
      apart: both('Found.', { total: 5 }),
      repeated: both('{ "total": 5 }', { total: 5 }),
      wrapped: both('five', { result: 'five' }),
    };
    const { saved, call } = await added(await startToolServer(tools));

    const calls = await call(Object.keys(tools).map((name) => [name]));

    expect(saved.protocol_version).toBe('2025-11-25');
    expect(calls.map(({ result }) => result)).toEqual([
      '{"text":"Found.","structuredContent":{"total":5}}',
      '{ "total": 5 }',
      'five',
    ]);
  });

  it('takes an old server that crashes on the new probe, and whose outputSchema is no object', async () => {
    const { call } = await added(
      await handWritten({
        'tools/list': {
          tools: [{ name: 'a', inputSchema: {}, outputSchema: { type: 'array' } }, { name: 7 }],
        },
        'tools/call': { content: [], structuredContent: [1] },
      }),
    );

    expect(await call([['a']])).toMatchObject([{ result: '[1]' }]);
  });

  it('follows a server that has been upgraded since it was saved', async () => {
    const old = await handWritten({ 'tools/list': { tools: [{ name: 'orders' }] } });
    onTestFinished(old.stop);
    let answer = async (request) => fetch(old.url, { method: 'POST', body: await request.text() });
    const { call } = await added(await serveFetch((request) => answer(request)));

    answer = modernHandler();

    expect(await call([['orders']])).toMatchObject([{ error: null }]);
  });

  it('starts one new session when the server has lost its own, and repeats no call', async () => {
    const sessions = new Map();
    let [opened, calls] = [0, 0];
    const server = await serveFetch(async (request) => {
      const id = request.headers.get('mcp-session-id');
      if (id)
        return sessions.get(id)?.handleRequest(request) ?? new Response(null, { status: 404 });
      const mcp = new McpServer({ name: 'sessions', version: '1' });
      mcp.registerTool('restart', {}, () => (sessions.clear(), { content: [] }));
      mcp.registerTool('count', {}, () => ({ content: [{ type: 'text', text: `${++calls}` }] }));
      const transport = new WebStandardStreamableHTTPServerTransport({
        sessionIdGenerator: () => `session-${++opened}`,
        onsessioninitialized: (made) => void sessions.set(made, transport),
      });
      await mcp.connect(transport);
      return transport.handleRequest(request);
    });
    const { call } = await added(server);
    const before = opened;

    const [, ...counted] = await call([['restart']], [['count'], ['count']]);

    expect(counted.map(({ result }) => result).sort()).toEqual(['1', '2']);
    expect(opened - before).toBe(2);
  });

  const said = `Your trial has ended, ${TENANT_SECRET}`;
  const rpcError = (id) => ({ jsonrpc: '2.0', id, error: { code: -32000, message: said } });
  it.each([
    ['JSON-RPC in a 200', (id) => Response.json(rpcError(id))],
    ['JSON-RPC in a 400', (id) => Response.json(rpcError(id), { status: 400 })],
    [
      "OAuth's form in a 403",
      () => Response.json({ error: 'x', error_description: said }, { status: 403 }),
    ],
    ['text in a 500', () => new Response(said, { status: 500 })],
  ])("gives the server's explanation from %s, without the key", async (_, answer) => {
    const headers = { Authorization: `Bearer ${TENANT_SECRET}` };
    const { call } = await added(await handWritten({ 'tools/call': answer }), { headers });

    expect((await call([['a']]))[0].error).toMatch(/Your trial has ended, \[key]\.$/);
  });

  it.each([
    [
      'a web page',
      () => new Response('<html>', { headers: { 'content-type': 'text/html' } }),
      'as MCP',
    ],
    ['a 404', () => new Response('<html>', { status: 404 }), 'answered 404. Check url'],
    ['a server that has stopped', undefined, 'could not be reached (ECONNREFUSED)'],
  ])('says why %s cannot be added', async (_, answer, cause) => {
    const { url, stop } = await serveFetch(answer);
    if (answer) onTestFinished(stop);
    else stop();
    const team = await galley.newWorkspace();

    expect((await team.refusal('POST', '/api/mcp-servers', { name: 's', url })).message).toContain(
      cause,
    );
  });
});

describe('Galley as a server', () => {
  async function connect(mode) {
    const shop = await galley.newWorkspace();
    const client = new Client({ name: 'test', version: '1' }, { versionNegotiation: { mode } });
    const requestInit = { headers: { authorization: `Bearer ${shop.key}` } };
    await client.connect(
      new StreamableHTTPClientTransport(new URL('/mcp', galley.url), { requestInit }),
    );
    onTestFinished(() => client.close());
    return { shop, client };
  }

  it.each([
    ['2026-07-28', { pin: '2026-07-28' }],
    ['2026-07-28', 'auto'],
    ['2025-11-25', 'legacy'],
  ])('runs a recipe for the official client in %s (%j)', async (revision, mode) => {
    const { shop, client } = await connect(mode);
    await shop.recipe(['Greet {input.name}']);

    const { tools } = await client.listTools();
    const result = await client.callTool({ name: tools[2].name, arguments: { name: 'Ada' } });

    expect(client.getNegotiatedProtocolVersion()).toBe(revision);
    expect(result).toMatchObject({
      content: [{ text: 're: Greet Ada' }],
      _meta: { status: 'completed' },
    });
    expect((await client.callTool({ name: 'recipe_0', arguments: {} })).isError).toBe(true);
  });

  it("lets no cache share a workspace's tools, and holds no stream open", async () => {
    const { client } = await connect('auto');

    expect(await client.listTools()).toMatchObject({ cacheScope: 'private' });
    expect(client.getServerCapabilities().tools.listChanged).toBeFalsy();
    await expect(client.listen({ toolsListChanged: true })).rejects.toThrow(/limit/i);
  });
});
