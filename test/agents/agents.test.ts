import { expect, it } from 'vitest';
import { withGalley } from '../support/stack.js';
import { RECIPES } from '../support/workspace.js';

let acme, galley, model;
withGalley((stack) => ({ acme, galley, model } = stack));

const runBy = async (agent, prompt_template) =>
  acme.run(await acme.recipe([{ agent_id: agent.id, prompt_template }]));

it('creates an inactive agent, changes only what it is given, and deletes it', async () => {
  const acme = await galley.newWorkspace();
  const created = await acme.send('POST', '/api/agents', {
    name: 'Ada',
    agent_type: 'custom',
    tags: ['a'],
  });
  expect(created).toMatchObject({ status: 201, body: { status: 'inactive', tools: [] } });
  const path = `/api/agents/${created.body.id}`;

  expect(await acme.put(path, { status: 'active' })).toMatchObject({
    name: 'Ada',
    tags: ['a'],
    status: 'active',
  });
  expect((await acme.get('/api/agents?status=inactive')).total).toBe(0);
  expect(
    await acme.refusal('POST', '/api/agents', { name: 'Ada', agent_type: 'custom' }),
  ).toMatchObject({ status: 409, param: 'name' });
  expect((await acme.send('DELETE', path)).status).toBe(204);
  expect((await acme.send('GET', path)).status).toBe(404);
});

it('sends the persona and the model settings, as they are now', async () => {
  const agent = await acme.agent({ persona: 'Be brief.', model: { model: 'big', temperature: 0 } });
  await runBy(agent, 'settings');
  await acme.put(`/api/agents/${agent.id}/model-config`, { model: null, max_tokens: 7 });
  const run = await runBy(agent, 'settings');

  const [first, second] = model.callsFor('settings').map(({ body }) => body);
  expect(first).toEqual({
    model: 'big',
    temperature: 0,
    messages: [
      { role: 'system', content: 'Be brief.' },
      { role: 'user', content: 'settings' },
    ],
  });
  expect(second).toMatchObject({ model: 'test-model', temperature: 0, max_tokens: 7 });
  expect(run.step_results[0]).toMatchObject({ model: 'test-model', usage: { total_tokens: 15 } });
});

it("answers from the workspace's documents, and recovers from its own bad calls", async () => {
  await acme.document('hours.md', '# Opening hours\n\nThe shop opens at nine.');
  const bad = [
    ['search_documents', '{oops'],
    ['search_documents', {}],
    ['rm', {}],
  ];
  model.on(
    'When',
    { tool_calls: bad },
    { tool_calls: [['search_documents', { query: 'shop opens' }]] },
    'At nine.',
  );

  const run = await runBy(await acme.agent({ tools: ['search_documents'] }), 'When?');

  const results = model.callsFor('When')[2].body.messages.filter(({ role }) => role === 'tool');
  expect(results.map(({ content }) => content)).toEqual(
    ['not valid JSON', 'query is required', 'no tool named rm', 'opens at nine'].map((text) =>
      expect.stringContaining(text),
    ),
  );
  expect(run.step_results[0]).toMatchObject({
    output: 'At nine.',
    sources: [{ filename: 'hours.md' }],
    usage: { total_tokens: 45 },
  });
});

it('stops a model that never stops calling tools', async () => {
  model.on('Loop', { tool_calls: [['search_documents', { query: 'more' }]] });

  const run = await runBy(await acme.agent({ tools: ['search_documents'] }), 'Loop');

  expect(run).toMatchObject({ status: 'failed', error_code: 'tool_limit' });
  expect(model.callsFor('Loop').map(({ body }) => body.tool_choice)).toEqual([...Array(8), 'none']);
});

it('refuses an unknown tool, a run of an inactive agent, and deleting one in use', async () => {
  const agent = await acme.agent();
  const path = `/api/agents/${agent.id}`;
  const recipe = await acme.recipe([{ agent_id: agent.id, prompt_template: 'x' }], {
    name: 'Needs it',
  });
  await acme.put(path, { status: 'inactive' });

  expect((await acme.refusal('PUT', `${path}/tools`, { tools: ['shell'] })).param).toBe('tools[0]');
  expect((await acme.refusal('POST', `${RECIPES}/${recipe.id}/execute`)).message).toContain(
    'inactive',
  );
  expect((await acme.refusal('DELETE', path)).message).toContain('Needs it');
});
