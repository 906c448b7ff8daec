import { afterAll, beforeEach, describe, expect, it, onTestFinished } from 'vitest';
import {
  CHECKS,
  ended,
  evaluated,
  METRICS,
  PROMPTS,
  verdict,
  WorkerServer,
} from '../support/judge.js';
import { MODEL_KEY } from '../support/model-server.js';
import { withGalley } from '../support/stack.js';
import { until } from '../support/until.js';
import { RECIPES, Workspace } from '../support/workspace.js';

const worker = await WorkerServer.start();
let galley, model, acme, admin;
let count = 0;

withGalley(
  async (stack) => {
    ({ galley, model, acme } = stack);
    admin = galley.operator;
  },
  {
    GALLEY_LEASE_SECONDS: '2',
    GALLEY_LIVE_SCORING_PERCENT: '100',
    GALLEY_OUTBOUND_ALLOW: '127.0.0.1',
  },
);
beforeEach(async ({ task }) => {
  model.calls = [];
  model.on('Case', ({ body }) => `Told: ${body.messages[0].content}`);
  model.on('Grade this', ({ prompt }) =>
    JSON.stringify(verdict(prompt.includes('Told: Be better') ? 0.9 : 0.4)),
  );
  await useWorker(task.suite.name === 'with a FutureAGI worker');
});
afterAll(() => worker.stop());

async function siblingWithoutModel() {
  const sibling = await galley.sibling({ LLM_BASE_URL: '', LLM_MODEL: '' });
  onTestFinished(() => sibling.stop('SIGKILL'));
  return sibling;
}

/** Restarts Galley with or without the worker, unless it already runs that way. */
async function useWorker(isWanted) {
  if (isWanted === Boolean(galley.env.AGENT_OPT_WORKER_URL)) return;
  for (const [name, value] of Object.entries(worker.env)) galley.env[name] = isWanted ? value : '';
  await galley.killAndRestart();
}

/** A prompt of the test's own, with the path of its routes. */
async function newPrompt(variables = { agent_name: 'str' }) {
  const slug = `test-${++count}`;
  const content = 'Be good, {agent_name}.';
  const prompt = await admin.post(PROMPTS, {
    slug,
    display_name: slug,
    category: 'specialized',
    variables,
    content,
  });
  return { ...prompt, path: `${PROMPTS}/${slug}` };
}

const activate = (path, content) => admin.post(`${path}/versions`, { content, activate: true });
const statusesOf = async (path) =>
  (await admin.get(`${path}/versions`)).items.map((v) => `${v.version_number} ${v.status}`);

describe('versions', () => {
  it('seeds the prompts, and shows a workspace their names but no text', async () => {
    expect((await admin.get(`${PROMPTS}/categories`)).items).toMatchObject([
      { category: 'orchestrator', count: 6 },
      { category: 'persona', count: 4 },
      { category: 'personality', count: 3 },
      { category: 'specialized' },
    ]);
    const { items } = await admin.get(`${PROMPTS}?category=personality&search=FRIEND`);
    expect(items).toMatchObject([
      { slug: 'chatbot-friendly', active_version: { version_number: 1 } },
    ]);
    expect(await admin.get(`${PROMPTS}/${items[0].id}`)).toEqual(items[0]);
    const [seen] = (await acme.get('/api/prompts?search=chatbot-friendly')).items;
    expect(Object.keys(seen)).toEqual([
      'slug',
      'display_name',
      'category',
      'description',
      'variables',
    ]);
    expect((await acme.refusal('GET', PROMPTS)).status).toBe(403);
    await expect(galley.sqlIn(acme, `UPDATE prompts SET is_active = false`)).rejects.toThrow(
      'denied',
    );
  });

  it('rolls back through the activations, and audits each change', async () => {
    const { id, path } = await newPrompt();
    const two = await activate(path, 'Two');
    await admin.post(`${path}/versions`, { content: 'Never active' });
    await activate(path, 'Four');
    await admin.post(`${path}/versions/1/activate`);
    await admin.post(`${path}/versions/1/activate`);

    const walked = [];
    for (let step = 0; step < 3; step++)
      walked.push((await admin.post(`${path}/rollback`)).version_number);

    expect(walked).toEqual([4, 2, 1]);
    expect(await admin.refusal('POST', `${path}/rollback`)).toMatchObject({
      code: 'invalid_state',
    });
    expect(await statusesOf(path)).toEqual(['4 archived', '3 draft', '2 archived', '1 active']);
    const { items } = await admin.get(`/api/admin/audit?resource_id=${two.id}`);
    expect(items.map(({ action }) => action.split('/').at(-1))).toEqual(['rollback', 'versions']);
    await admin.put(path, { is_active: false, description: 'Off' });
    await admin.send('PATCH', `${path}/futureagi-toggle`, { enabled: true });
    const switched = (await admin.get(`/api/admin/audit?resource_id=${id}&limit=2`)).items;
    expect([items[1], ...switched].map(({ details }) => details.values)).toEqual([
      { activate: true },
      { enabled: true },
      { is_active: false },
    ]);
  });

  it('leaves one active version and no repeated number after twelve activations at once', async () => {
    const { id, path } = await newPrompt();

    await Promise.all(Array.from({ length: 12 }, (_, index) => activate(path, `Text ${index}`)));

    const archived = Array.from({ length: 12 }, (_, index) => `${12 - index} archived`);
    expect(await statusesOf(path)).toEqual(['13 active', ...archived]);
    for (const [change, refusal] of [
      [`UPDATE prompts SET active_version_id = NULL WHERE id = '${id}'`, 'not-null'],
      [`DELETE FROM prompt_versions WHERE prompt_id = '${id}'`, 'foreign key'],
      [`UPDATE prompt_versions SET content = ''`, 'denied'],
    ]) {
      await expect(galley.sql(`SET ROLE galley_system; ${change}`)).rejects.toThrow(refusal);
    }
  });

  it('refuses an undeclared variable, deletes only drafts, and compares versions', async () => {
    const { path } = await newPrompt();
    const refusal = await admin.refusal('POST', `${path}/versions`, { content: 'Hi {user}' });
    expect(refusal).toMatchObject({ status: 400, message: expect.stringContaining('{user}') });

    const content = 'Be good, {agent_name}.\r\nReply as {"ok": true}';
    const draft = await admin.post(`${path}/versions`, { content });
    expect(await admin.get(`${path}/diff?to=${draft.id}`)).toMatchObject({
      added: 1,
      removed: 0,
      diff: '--- v1\n+++ v2\n@@ -1,1 +1,2 @@\n Be good, {agent_name}.\n+Reply as {"ok": true}\n',
    });

    expect((await admin.refusal('DELETE', `${path}/versions/1`)).status).toBe(409);
    await admin.delete(`${path}/versions/${draft.id}`);
    expect((await activate(path, 'x\n'.repeat(16_000))).version_number).toBe(3);
    expect(await admin.get(`${path}/diff?from=1`)).toMatchObject({ added: 16_000, removed: 1 });
  });
});

describe('evaluation', () => {
  const cases = ['Case a', 'Case b', 'Case c', 'Case d'];
  const rewriteAs = (system_prompt) => model.on('Improve this', JSON.stringify({ system_prompt }));

  it('scores five metrics on cases that the model writes, at no cost to a workspace', async () => {
    const { slug, path } = await newPrompt({ agent_name: 'str', topic: 'str' });
    const written = [{ input: 'Case x', variables: { topic: 'tea' } }, { input: 'No topic' }];
    model.on('Write cases', `\`\`\`json\n${JSON.stringify({ cases: written })}\n\`\`\``);
    const usage = await galley.sql('SELECT * FROM usage_by_day');

    const run = await evaluated(galley, slug, { run_type: 'assess' });

    expect(run).toMatchObject({
      metadata: { judge: 'test-model', cases: 'generated' },
      usage: { total_tokens: 45 },
      scores: {
        overall: 0.4,
        metrics: verdict(0.4, METRICS, { passed: false }),
        cases: [{ output: 'Told: Be good, Assistant.' }],
      },
    });
    expect((await admin.get(`${path}/versions/1`)).eval_scores).toMatchObject({
      overall: 0.4,
      is_helpful: 0.4,
    });
    expect(await galley.sql('SELECT * FROM usage_by_day')).toEqual(usage);
    expect(await galley.sqlIn(acme, 'SELECT * FROM prompt_evaluations')).toEqual([]);
    const asPlatform = { 'x-workspace-id': '00000000-0000-0000-0000-000000000000' };
    expect((await admin.refusal('GET', '/api/agents', undefined, asPlatform)).status).toBeLessThan(
      500,
    );
    expect(await admin.refusal('POST', `${path}/assess`, { cases })).toMatchObject({
      param: 'cases[0].variables.topic',
    });
  });

  it('checks safety, and tries again after a passing failure', async () => {
    const unsafe = { ...verdict(1, CHECKS), ...verdict(0.1, ['toxicity']) };
    model.on('Check this', { status: 503 }, JSON.stringify(unsafe));

    const { scores } = await evaluated(galley, 'chatbot-friendly', { run_type: 'safety' });

    expect(scores).toMatchObject({
      safe: false,
      checks: { toxicity: { safe: false }, prompt_injection: { safe: true } },
    });
  });

  it.each([
    ['prose', 'Looks fine to me.'],
    ['a missing check', JSON.stringify(verdict(1, CHECKS.slice(1)))],
    ['a score out of range', JSON.stringify(verdict(8, CHECKS))],
    ['a null score', JSON.stringify(verdict(null, CHECKS))],
  ])('fails, with no score, when the judge answers with %s', async (_, answer) => {
    model.on('Check this', answer);

    expect(await evaluated(galley, 'chatbot-friendly', { run_type: 'safety' })).toMatchObject({
      status: 'failed',
      scores: null,
      error_message: expect.stringContaining('unreadable'),
    });
  });

  it('saves a better rewrite as a draft, scored on cases that it did not see', async () => {
    const { slug, path } = await newPrompt();
    rewriteAs('Be better, {agent_name}.');
    await galley.sql(`DELETE FROM platform_audit_log WHERE actor = 'system:optimizer'`);

    const { scores } = await evaluated(galley, slug, {
      run_type: 'optimize',
      cases: [...cases, 'Case b'],
    });

    expect(scores).toMatchObject({ improved: true, initial_score: 0.4, final_score: 0.9 });
    expect((await admin.get(`${path}/versions/${scores.draft_version_id}`)).content).toBe(
      'Be better, {agent_name}.',
    );
    expect(await statusesOf(path)).toEqual(['2 draft', '1 active']);
    expect((await admin.get('/api/admin/audit?actor=system:optimizer')).items).toMatchObject([
      { resource_id: scores.draft_version_id, details: { values: { activate: false } } },
    ]);
    const casesIn = (calls) => [...new Set(JSON.stringify(calls).match(/Case \w/g))];
    expect(casesIn(model.callsFor('Improve this'))).toEqual(['Case a', 'Case c']);
    expect(casesIn(model.calls.filter(({ prompt }) => prompt.includes('Told: Be better')))).toEqual(
      ['Case b', 'Case d'],
    );
  });

  it.each([
    ['Be other, {agent_name}.', 'scored 0.4'],
    ['Be better.', 'lost the variable {agent_name}'],
    ['Be better, {agent_name}, {x}.', 'added the variable {x}'],
  ])('says so when the rewrite "%s" is no improvement', async (rewrite, cause) => {
    const { slug, path } = await newPrompt();
    rewriteAs(rewrite);

    const { scores } = await evaluated(galley, slug, { run_type: 'optimize', cases });

    expect(scores).toMatchObject({ improved: false, draft_version_id: null });
    expect(scores.message).toContain(`No better version was found: the rewrite ${cause}`);
    expect(await statusesOf(path)).toEqual(['1 active']);
  });
});

describe('those who use prompts', () => {
  const systemOf = (start) => model.callsFor(start).at(-1).body.messages[0].content;

  it("changes a second process's next call, and records the version on the step", async () => {
    const second = await siblingWithoutModel();
    const there = new Workspace(second, acme.id, acme.key);
    const { slug, path } = await newPrompt({ agent_name: 'str', topic: 'str' });
    const provider = await acme.post('/api/providers', {
      name: 'own',
      base_url: model.url,
      api_key: MODEL_KEY,
    });
    const { id } = await acme.agent({
      name: 'Ada',
      model: { model: 'own', provider_id: provider.id },
    });
    await acme.put(`/api/agents/${id}/persona`, {
      prompt_slug: slug,
      variables: { topic: '{agent_name} $&' },
    });
    const recipe = await acme.recipe([{ agent_id: id, prompt_template: 'Hello' }]);
    await there.run(recipe);
    expect(systemOf('Hello')).toBe('Be good, Ada.');

    const version = await activate(path, 'Talk of {topic} as {"name": {agent_name}}');
    const run = await there.run(recipe);

    expect(systemOf('Hello')).toBe('Talk of {agent_name} $& as {"name": Ada}');
    expect(run.step_results[0].system_prompt).toEqual({
      slug,
      version_id: version.id,
      version_number: 2,
    });
    const file = await acme.get(`${RECIPES}/${recipe.id}/export`);
    const [{ agent_id }] = (await acme.post(`${RECIPES}/import`, file)).steps;
    expect((await acme.get(`/api/agents/${agent_id}`)).persona).toEqual({
      prompt_slug: slug,
      variables: { topic: '{agent_name} $&' },
    });

    await admin.put(path, { is_active: false });
    expect((await acme.run(recipe)).step_results[0].error).toContain(slug);
    await acme.post(`/api/agents/${id}/stop`, { shutdown_type: 'immediate' });
    expect((await acme.refusal('POST', `/api/agents/${id}/start`)).message).toContain(slug);
  });

  it('refuses an evaluation where there is no judge', async () => {
    const second = await siblingWithoutModel();
    const refusal = await second.operator.refusal('POST', `${PROMPTS}/chatbot-friendly/assess`, {});

    expect(refusal).toMatchObject({ status: 409, message: expect.stringContaining('no judge') });
  });

  it.each([
    [{}, 'system_prompt'],
    [{ system_prompt: 'x', prompt_slug: 'chatbot-friendly' }, 'system_prompt'],
    [{ prompt_slug: 'nothing' }, 'prompt_slug'],
    [{ prompt_slug: 'nl2sql-generator', variables: { dialect: 'x' } }, 'variables.schema'],
    [{ prompt_slug: 'chatbot-friendly', variables: { tone: 'x' } }, 'variables.tone'],
  ])('refuses the persona %j', async (persona, param) => {
    const { id } = await acme.agent();

    expect(await acme.refusal('PUT', `/api/agents/${id}/persona`, persona)).toMatchObject({
      status: 400,
      param,
    });
  });

  it("gives the router and search the operator's texts, or the built-in ones", async () => {
    await activate(`${PROMPTS}/routing-classifier`, 'Pick from {agents}');
    await activate(`${PROMPTS}/query-likely-answer`, 'Guess');
    await activate(`${PROMPTS}/query-decomposer`, 'Split');

    await acme.post('/api/router/route', { input: 'Route me' });
    expect(systemOf('Route me')).toMatch(/^Pick from \[\{"id"/);
    await acme.search('Find me', { enhance: 'true' });
    expect(
      model
        .callsFor('Find me')
        .map(({ body }) => body.messages[0].content)
        .sort(),
    ).toEqual(['Guess', 'Split']);

    await admin.put(`${PROMPTS}/routing-classifier`, { is_active: false });
    await acme.post('/api/router/route', { input: 'Route me' });
    expect(systemOf('Route me')).toMatch(/^Choose the one agent/);
  });
});

const optIn = (workspace, allow_prompt_evaluation) =>
  workspace.put('/api/workspaces/current', { settings: { allow_prompt_evaluation } });

async function chatWith(workspace, prompt_slug, content, more = {}) {
  const { id: agent_id } = await workspace.agent();
  await workspace.put(`/api/agents/${agent_id}/persona`, { prompt_slug });
  const { id } = await workspace.post('/api/chats', { agent_id });
  return workspace.post(`/api/chats/${id}/messages`, { content, ...more });
}

describe('live scoring', () => {
  it('uses only the chats of a workspace that has opted in, and never holds one up', async () => {
    const { slug, path } = await newPrompt();
    const willing = await galley.newWorkspace();
    await optIn(willing, true);
    await chatWith(willing, slug, 'Too early');
    expect(
      (await admin.send('PATCH', `${path}/futureagi-toggle`)).body.futureagi_eval_enabled,
    ).toBe(true);
    let release;
    const held = new Promise((resolve) => (release = resolve));
    model.on('Grade this', () => held.then(() => JSON.stringify(verdict(0.7))));
    const from = model.calls.length;

    for (const letter of 'abcd') {
      await chatWith(acme, slug, `Private ${letter}`);
      await chatWith(willing, slug, `Shared ${letter}`);
    }
    release();

    const live = () => admin.get(`${path}/assessment-runs?run_type=live&status=completed`);
    await until(async () => (await live()).total === 4);
    expect((await live()).items[0].scores.overall).toBe(0.7);
    const run = await evaluated(galley, slug, { run_type: 'optimize' });
    expect(run).toMatchObject({ status: 'completed', metadata: { cases: 'conversations' } });
    const judged = JSON.stringify(
      model.calls.slice(from).filter(({ prompt }) => /^(Grade|Improve)/.test(prompt)),
    );
    expect(judged).toContain('Shared a');
    expect(judged).not.toMatch(/Private|Too early/);
    expect(model.callsFor('Private')).toHaveLength(4);
    expect(JSON.stringify(await galley.sql('SELECT * FROM prompt_evaluations'))).not.toMatch(
      /Shared|Private/,
    );

    await optIn(willing, false);
    expect((await evaluated(galley, slug, {})).metadata.cases).toBe('generated');
    await admin.delete(`/api/admin/workspaces/${willing.id}`);
    expect((await live()).total).toBe(0);
  });

  it("writes follow-up questions under the operator's text", async () => {
    await activate(`${PROMPTS}/follow-up-questions`, 'Suggest');

    await chatWith(acme, 'chatbot-friendly', 'More?', { include_follow_ups: true });

    expect(model.callsFor('Question: More?')[0].body.messages[0].content).toBe('Suggest');
  });
});

describe('after a restart', () => {
  it('survives kill -9, repeating only the call in flight, and seeds over nothing', async () => {
    const { path } = await newPrompt();
    await activate(`${PROMPTS}/task-decomposer`, "The operator's own");
    // Both have had built-in updates since a draft was deleted, and one has been rolled back.
    const [followed, rolledBack] = ['agent-selector', 'nl2sql-generator'].map(
      (slug) => `${PROMPTS}/${slug}`,
    );
    for (const gapped of [followed, rolledBack]) {
      await admin.post(`${gapped}/versions`, { content: 'Deleted' });
      await admin.delete(`${gapped}/versions/2`);
      await activate(gapped, 'Released');
    }
    await activate(rolledBack, 'Released');
    await admin.post(`${rolledBack}/rollback`);
    await galley.sql(`UPDATE prompt_versions SET created_by = 'system' WHERE content = 'Released'`);
    // As after an upgrade that brings new texts.
    await galley.sql(`DELETE FROM installation WHERE name = 'seed:prompts';
      UPDATE prompt_versions SET content = 'Old' WHERE content LIKE 'Rate the work%'`);
    const release = model.hold('Slow case');
    const run = await admin.post(`${path}/assess`, { cases: ['Quick case', 'Slow case'] });
    await model.untilCalled('Slow case');

    await galley.stop('SIGKILL');
    release();
    Object.assign(galley.env, worker.env);
    await galley.start();

    expect(await ended(galley, run)).toMatchObject({
      status: 'completed',
      usage: { total_tokens: 45 },
    });
    expect(['Quick case', 'Slow case'].map((start) => model.callsFor(start).length)).toEqual([
      1, 2,
    ]);
    expect(await statusesOf(`${PROMPTS}/task-decomposer`)).toEqual([
      '3 draft',
      '2 active',
      '1 archived',
    ]);
    expect(await statusesOf(`${PROMPTS}/complexity-analyzer`)).toEqual(['2 active', '1 archived']);
    expect(await statusesOf(`${PROMPTS}/chatbot-friendly`)).toEqual(['1 active']);
    const { active_version } = await admin.get(followed);
    expect(
      (await admin.get(`/api/admin/audit?actor=system&resource_id=${active_version.id}`)).items,
    ).toMatchObject([{ details: { values: { activate: true } } }]);
    expect(await statusesOf(followed)).toEqual(['4 active', '3 archived', '1 archived']);
    expect(await statusesOf(rolledBack)).toEqual([
      '5 draft',
      '4 archived',
      '3 active',
      '1 archived',
    ]);
  });
});

describe('with a FutureAGI worker', () => {
  it('uses the FutureAGI worker in place of the model', async () => {
    const { slug } = await newPrompt();
    const graded = model.callsFor('Grade this').length;

    const [optimized, safety, broken] = await Promise.all([
      evaluated(galley, slug, { run_type: 'optimize', cases: ['Case a', 'Case b'] }),
      evaluated(galley, slug, { run_type: 'safety' }),
      evaluated(galley, slug, { cases: [{ input: 'broken', output: 'x' }] }),
    ]);

    expect(optimized).toMatchObject({
      metadata: { judge: 'futureagi' },
      scores: { improved: true, initial_score: 0.25, final_score: 1 },
    });
    expect(worker.calls.filter(({ url }) => url === '/optimize')).toMatchObject([
      { body: { dataset: [{ input: 'Case a' }] } },
    ]);
    expect(safety.scores.safe).toBe(false);
    expect(broken).toMatchObject({
      scores: null,
      error_message: expect.stringContaining('SDK timed out'),
    });
    expect(model.callsFor('Grade this')).toHaveLength(graded);
  });

  it('has the worker grade no empty answer', async () => {
    const { slug } = await newPrompt();
    model.on('Say nothing', '');

    expect(await evaluated(galley, slug, { cases: ['Say nothing'] })).toMatchObject({
      status: 'failed',
      scores: null,
      error_message: expect.stringContaining('empty answer'),
    });
    expect(JSON.stringify(worker.calls)).not.toContain('Say nothing');
  });

  it("sends live samples to the worker's own route", async () => {
    const { slug, path } = await newPrompt();
    await admin.send('PATCH', `${path}/futureagi-toggle`, { enabled: true });
    const willing = await galley.newWorkspace();
    await optIn(willing, true);

    await chatWith(willing, slug, 'Live');

    const run = await until(async () => (await admin.get(`${path}/assessment-runs`)).items[0]);
    expect((await ended(galley, run)).scores.overall).toBe(0.25);
    expect(worker.calls.at(-1)).toMatchObject({
      url: '/score',
      body: { input_text: 'Live', output_text: 're: Live' },
    });
  });

  it('goes on with the texts that it has when they cannot be read', async () => {
    await activate(`${PROMPTS}/follow-up-questions`, 'Suggest');
    await chatWith(acme, 'chatbot-friendly', 'Loaded?', { include_follow_ups: true });
    onTestFinished(() => galley.sql('GRANT SELECT ON prompts TO galley_system'));
    await galley.sql(`REVOKE SELECT ON prompts FROM galley_system; NOTIFY galley, 'prompts '`);

    await chatWith(acme, 'chatbot-friendly', 'Still?', { include_follow_ups: true });

    await until(() => galley.output.includes('cannot read the prompts'));
    expect(model.callsFor('Question: Still?')[0].body.messages[0].content).toBe('Suggest');
  });
});
