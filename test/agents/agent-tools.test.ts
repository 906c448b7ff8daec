import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, expect, it, onTestFinished } from 'vitest';
import { ComposioServer } from '../support/composio-server.js';
import { startReferenceServer, startToolServer } from '../support/mcp-servers.js';
import { withGalley } from '../support/stack.js';
import { until } from '../support/until.js';

let acme, galley, model, composio;
withGalley(
  (stack) => ({ acme, galley, model } = stack),
  async () => {
    composio = await ComposioServer.start();
    return { ...composio.env, GALLEY_OUTBOUND_ALLOW: '127.0.0.1', GALLEY_LEASE_SECONDS: '2' };
  },
);
afterAll(() => composio.stop());

const ask = (agent, input) => acme.post(`/api/agents/${agent.id}/execute`, { input });
const calling = (...calls) => ({
  tool_calls: calls.map((call) => (Array.isArray(call) ? call : [call, {}])),
});
const lastSent = (prompt) => model.callsFor(prompt).at(-1).body;
const resultsIn = (prompt) =>
  lastSent(prompt)
    .messages.filter(({ role }) => role === 'tool')
    .map(({ content }) => content);

async function serverWith(name, tools) {
  const server = await startToolServer(tools);
  onTestFinished(server.stop);
  return { ...(await acme.post('/api/mcp-servers', { name, url: server.url })), ...server };
}

it("calls a tool of MCP's reference server", async () => {
  const { url, stop } = await startReferenceServer();
  onTestFinished(() => void stop());
  await acme.post('/api/mcp-servers', { name: 'everything', url });
  model.on('Echo', calling(['everything__echo', { message: 'héllo' }]), 'It echoed.');

  const answer = await ask(await acme.agent({ tools: ['mcp:everything/echo'] }), 'Echo');

  expect(lastSent('Echo').tools).toMatchObject([
    { function: { parameters: { required: ['message'] } } },
  ]);
  expect(answer).toMatchObject({
    output: 'It echoed.',
    tool_calls: [{ result: 'Echo: héllo', error: null }],
  });
});

it("keeps a server's credentials to itself, and says why one cannot be added", async () => {
  const server = await startToolServer({ a: () => 'a' }, 'the-mcp-key');
  onTestFinished(server.stop);
  const fields = (key) => ({
    name: 'keyed',
    url: `${server.url}?token=in-the-url`,
    headers: { Authorization: `Bearer ${key}` },
  });

  const refusal = await acme.refusal('POST', '/api/mcp-servers', fields('wrong-key'));
  const saved = await acme.post('/api/mcp-servers', fields('the-mcp-key'));

  expect(refusal.message).toBe(
    'The MCP server answered 401: bad key: Bearer [key]. Check url and headers.',
  );
  expect(JSON.stringify(saved)).not.toMatch(/the-mcp-key|in-the-url/);
  expect(
    (await acme.refusal('PUT', `/api/mcp-servers/${saved.id}`, { url: model.url })).param,
  ).toBe('headers');
  expect(
    (await acme.refusal('POST', '/api/mcp-servers', { name: 'x', command: 'ls' })).status,
  ).toBe(400);
  const stranger = await galley.newWorkspace();
  await expect(stranger.agent({ tools: ['mcp:keyed'] })).rejects.toThrow('no MCP server keyed');
});

it('runs the calls of one round at once, and gives the model each failure', async () => {
  let arrived = 0;
  const server = await serverWith('mixed', {
    'meet.up': () => ++arrived && until(() => arrived === 2).then(() => 'met'),
    refuse: () => ({ isError: true, content: [{ type: 'text', text: 'No such order.' }] }),
    crash: () => Promise.reject(new Error('It broke')),
    flood: () => 'x'.repeat(60_000),
  });
  const names = ['meet_up', 'meet_up', 'refuse', 'crash', 'flood'].map((name) => `mixed__${name}`);
  model.on('Mixed', calling(...names, ['mixed__refuse', '[1]']), 'Fine.');
  const agent = await acme.agent({ name: 'Mixer', tools: ['mcp:mixed'] });

  expect((await ask(agent, 'Mixed')).output).toBe('Fine.');
  expect(resultsIn('Mixed')).toEqual(
    ['met', 'met', 'No such order', 'It broke', 'Cut short', 'JSON object'].map((text) =>
      expect.stringContaining(text),
    ),
  );
  expect((await acme.refusal('DELETE', `/api/mcp-servers/${server.id}`)).message).toContain(
    'Mixer',
  );
});

it('does not activate an agent whose tool is gone', async () => {
  const tools = { old: () => '', other: () => '' };
  const server = await serverWith('changing', tools);
  const agent = await acme.agent({ tools: ['mcp:changing/old'] });
  await acme.post(`/api/agents/${agent.id}/stop`);
  delete tools.old;
  await acme.post(`/api/mcp-servers/${server.id}/refresh`);

  expect(await acme.refusal('POST', `/api/agents/${agent.id}/start`)).toMatchObject({
    status: 409,
    message: expect.stringContaining('has no tool old'),
  });
});

it('does not repeat a finished tool call after kill -9, nor in a retry', async () => {
  let isRestarted = false;
  const server = await serverWith('bank', {
    charge: () => 'charged',
    mail: () => (isRestarted ? 'mailed' : new Promise(() => {})),
  });
  model.on('Pay', calling('bank__charge'), calling('bank__mail'), { status: 503 }, 'Paid.');
  const agent = await acme.agent({ tools: ['mcp:bank'] });
  const recipe = await acme.recipe([{ agent_id: agent.id, prompt_template: 'Pay' }], {
    execution_config: { retry_delay: 100 },
  });
  const run = await acme.execute(recipe);
  await until(() => server.callsOf('mail').length === 1);

  isRestarted = true;
  await galley.killAndRestart();

  expect((await acme.outcomeOf(run)).step_results).toMatchObject([
    {
      output: 'Paid.',
      attempts: 2,
      usage: { total_tokens: 45 },
      tool_calls: [{ result: 'charged' }, { result: 'mailed' }],
    },
  ]);
  expect([server.callsOf('charge').length, server.callsOf('mail').length]).toEqual([1, 2]);
  expect(model.callsFor('Pay')).toHaveLength(4);
});

it("runs an app's action on the workspace's own account", async () => {
  composio.tools.set('GITHUB_STAR', (args, account) => ({
    starred: args.repo,
    by: account.user_id,
  }));
  const agent = await acme.agent({ tools: ['app:GITHUB_STAR'] });
  const star = calling(['GITHUB_STAR', { repo: 'galley' }]);
  model.on('Star', star, 'No luck.', star, 'Starred.');

  expect((await ask(agent, 'Star')).tool_calls[0].error).toContain('github is not connected');
  await composio.connect(acme, 'github');
  await ask(agent, 'Star');

  expect(JSON.parse(resultsIn('Star')[0])).toEqual({ starred: 'galley', by: acme.id });
  await expect(acme.agent({ tools: ['app:GITHUB_NOTHING'] })).rejects.toThrow(
    'tools[0] is refused',
  );
});

it('asks another agent, and stops two that keep asking each other', async () => {
  const ping = await acme.agent({ persona: 'ping' });
  const pong = await acme.agent({ persona: 'pong', tools: [`agent:${ping.id}`] });
  await acme.put(`/api/agents/${ping.id}/tools`, { tools: [`agent:${pong.id}`] });
  model.on('Relay', ({ body: { messages, tools } }) =>
    messages.at(-1).role === 'tool'
      ? `${messages[0].content}(${messages.at(-1).content})`
      : calling([tools[0].function.name, { input: 'Relay' }]),
  );

  const { output, usage } = await ask(ping, 'Relay');

  expect(output).toMatch(/^ping\(pong\(ping\(pong\(.*3 deep.*\)\)\)\)$/);
  expect(usage.total_tokens).toBe(8 * 15);
});

it('holds an answer to its limits of rounds, tokens and time', async () => {
  const failureWith = async (resource_limits, prompt) => {
    const agent = await acme.agent({ tools: ['search_documents'] });
    await acme.put(`/api/agents/${agent.id}/config`, { resource_limits });
    const { status, details } = await acme.refusal('POST', `/api/agents/${agent.id}/execute`, {
      input: prompt,
    });
    return [status, details[0].code, model.callsFor(prompt).length];
  };
  model.on('Greedy', calling(['search_documents', { query: 'more' }]));
  model.hold('Slow');

  expect(await failureWith({ max_tool_rounds: 2 }, 'Greedy for rounds')).toEqual([
    502,
    'tool_limit',
    3,
  ]);
  expect(await failureWith({ max_total_tokens: 20 }, 'Greedy for tokens')).toEqual([
    502,
    'token_limit',
    2,
  ]);
  expect(await failureWith({ timeout_seconds: 1 }, 'Slow')).toEqual([502, 'timeout', 1]);
});

function repositoryOf(files) {
  const folder = mkdtempSync(join(tmpdir(), 'galley-test-skills-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    if (content.linkTo) symlinkSync(content.linkTo, join(folder, path));
    else writeFileSync(join(folder, path), content);
  }
  const git = (...args) =>
    execFileSync('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args], {
      cwd: folder,
    });
  git('init', '-q');
  git('add', '.');
  git('commit', '-qm', 'Skills');
  return folder;
}

it('sends skills, plugins and patterns to the model, for as long as the agent has them', async () => {
  const git_url = repositoryOf({
    'refunds/SKILL.md':
      '---\nname: refunds\ndescription: >\n  Handles\n  refunds.\n---\nRefund within a week.',
    'refunds/notes/limits.md': 'Up to 50 euros.',
    'refunds/link.md': { linkTo: 'notes/limits.md' },
    'tone/SKILL.md': Buffer.from(
      '\ufeff---\r\nname: Tone\r\ndescription: Use when: writing\r\n---\r\nBe wärm.\r\n',
      'utf16le',
    ),
    'bare/SKILL.md': 'No front matter.',
  });
  expect((await acme.refusal('POST', '/api/v1/skills/import', { git_url })).status).toBe(403);
  expect(await galley.operator.post('/api/v1/skills/import', { git_url })).toMatchObject({
    imported: ['refunds', 'tone'],
    skipped: [{ path: 'bare/SKILL.md' }],
  });
  expect(await acme.get('/api/v1/skills/refunds')).toMatchObject({
    description: 'Handles refunds.',
    files: ['notes/limits.md'],
  });
  await galley.operator.post('/api/admin/plugins', {
    id: 'desk',
    name: 'Desk',
    instructions: 'Sign as the desk.',
    skills: ['tone'],
    tools: ['search_documents'],
  });
  const pattern = await acme.post('/api/patterns', {
    name: 'Short',
    instructions: 'Use few words.',
  });
  const agent = await acme.agent({ persona: 'You help.' });
  const path = `/api/agents/${agent.id}`;

  expect((await acme.refusal('PUT', `${path}/plugins`, { plugins: ['desk'] })).message).toContain(
    'enable it',
  );
  await acme.post(`/api/workspaces/${acme.id}/plugins`, { plugin_id: 'desk' });
  await acme.put(`${path}/plugins`, { plugins: ['desk'] });
  await acme.put(`${path}/skills`, { skills: ['refunds'] });
  await acme.put(`${path}/patterns`, { patterns: [pattern.id] });
  model.on(
    'Equipped',
    calling(['read_skill_file', { skill: 'refunds', path: 'notes/limits.md' }]),
    'OK',
  );
  await ask(agent, 'Equipped');

  expect(lastSent('Equipped').messages[0].content).toMatch(
    /You help.*Sign as the desk.*within a week.*Be wärm.*few words/s,
  );
  expect(lastSent('Equipped').tools.map((tool) => tool.function.name)).toEqual([
    'search_documents',
    'read_skill_file',
  ]);
  expect(resultsIn('Equipped')).toEqual(['Up to 50 euros.']);

  await acme.delete('/api/workspaces/current/plugins/desk');
  await acme.delete(`/api/patterns/${pattern.id}`);
  await galley.operator.delete('/api/v1/skills/refunds');
  await ask(agent, 'Stripped');

  expect(lastSent('Stripped').messages[0].content).toBe('You help.');
  expect(await acme.get(path)).toMatchObject({ plugins: [], patterns: [] });
});

it('routes by model, and by keyword when the model is no help', async () => {
  const shop = await galley.newWorkspace();
  const route = (input) => shop.post('/api/router/route', { input });
  expect((await shop.refusal('POST', '/api/router/route', { input: 'Hello' })).status).toBe(409);
  const shipping = await shop.agent({ description: 'Tracks parcels and deliveries.' });
  const billing = await shop.agent({ description: 'Explains invoices and refunds.' });
  await shop.post('/api/agents', { name: 'Invoice refund expert', agent_type: 'custom' });
  model.on(
    'Where',
    `\`\`\`json\n{"agent_id": ${shipping.id}, "reason": "It is about a parcel."}\n\`\`\``,
  );
  model.on('Refund', { status: 500 });

  expect(await route('Where is my invoice?')).toMatchObject({
    agent_id: shipping.id,
    method: 'model',
    reason: 'It is about a parcel.',
  });
  expect(await route('Refund my invoice, please')).toMatchObject({
    agent_id: billing.id,
    method: 'keyword',
    reason: expect.stringMatching(/Refund, invoice.*could not choose/),
  });
});
