import { afterAll, describe, expect, it } from 'vitest';
import { CHECKS, ended, evaluated, METRICS, PROMPTS, verdict, WorkerServer } from './support/judge.js';
import { withGalley } from './support/stack.js';
import { until } from './support/until.js';

const worker = await WorkerServer.start();
let galley, model, acme, admin, second;
let count = 0;

withGalley(
  async (stack) => {
    ({ galley, model, acme } = stack);
    admin = galley.operator;
    model.on('Case', ({ body }) => `Told: ${body.messages[0].content}`);
    model.on('Grade this', ({ prompt }) => JSON.stringify(verdict(prompt.includes('Told: Be better') ? 0.9 : 0.4)));
  },
  { GALLEY_LEASE_SECONDS: '2', GALLEY_LIVE_SCORING_PERCENT: '100' },
);
afterAll(async () => {
  await second?.stop('SIGKILL');
  worker.stop();
});

/** A prompt of the test's own, with the path of its routes. */
async function newPrompt(variables = { agent_name: 'str' }) {
  const slug = `test-${++count}`;
  const content = 'Be good, {agent_name}.';
  const prompt = await admin.post(PROMPTS, { slug, display_name: slug, category: 'test', variables, content });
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
    expect(items).toMatchObject([{ slug: 'chatbot-friendly', active_version: { version_number: 1 } }]);
    expect(await admin.get(`${PROMPTS}/${items[0].id}`)).toEqual(items[0]);
    const [seen] = (await acme.get('/api/prompts?search=chatbot-friendly')).items;
    expect(Object.keys(seen)).toEqual(['slug', 'display_name', 'category', 'description', 'variables']);
    expect((await acme.refusal('GET', PROMPTS)).status).toBe(403);
    await expect(galley.sqlIn(acme, `UPDATE prompts SET is_active = false`)).rejects.toThrow('denied');
  });

  it('rolls back through the activations, and audits each change', async () => {
    const { path } = await newPrompt();
    const two = await activate(path, 'Two');
    await admin.post(`${path}/versions`, { content: 'Never active' });
    await activate(path, 'Four');
    await admin.post(`${path}/versions/1/activate`);
    await admin.post(`${path}/versions/1/activate`);

    const walked = [];
    for (let step = 0; step < 3; step++) walked.push((await admin.post(`${path}/rollback`)).version_number);

    expect(walked).toEqual([4, 2, 1]);
    expect(await admin.refusal('POST', `${path}/rollback`)).toMatchObject({ code: 'invalid_state' });
    expect(await statusesOf(path)).toEqual(['4 archived', '3 draft', '2 archived', '1 active']);
    const { items } = await admin.get(`/api/admin/audit?resource_id=${two.id}`);
    expect(items.map(({ action }) => action.split('/').at(-1))).toEqual(['rollback', 'versions']);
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
      scores: { overall: 0.4, metrics: verdict(0.4, METRICS, { passed: false }), cases: [{ output: 'Told: Be good, Assistant.' }] },
    });
    expect((await admin.get(`${path}/versions/1`)).eval_scores).toMatchObject({ overall: 0.4, is_helpful: 0.4 });
    expect(await galley.sql('SELECT * FROM usage_by_day')).toEqual(usage);
    expect(await galley.sqlIn(acme, 'SELECT * FROM prompt_evaluations')).toEqual([]);
    const asPlatform = { 'x-workspace-id': '00000000-0000-0000-0000-000000000000' };
    expect((await admin.refusal('GET', '/api/agents', undefined, asPlatform)).status).toBeLessThan(500);
    expect(await admin.refusal('POST', `${path}/assess`, { cases })).toMatchObject({ param: 'cases[0].variables.topic' });
  });

  it('checks safety, and tries again after a passing failure', async () => {
    const unsafe = { ...verdict(1, CHECKS), ...verdict(0.1, ['toxicity']) };
    model.on('Check this', { status: 503 }, JSON.stringify(unsafe));

    const { scores } = await evaluated(galley, 'chatbot-friendly', { run_type: 'safety' });

    expect(scores).toMatchObject({ safe: false, checks: { toxicity: { safe: false }, prompt_injection: { safe: true } } });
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

    const { scores } = await evaluated(galley, slug, { run_type: 'optimize', cases: [...cases, 'Case b'] });

    expect(scores).toMatchObject({ improved: true, initial_score: 0.4, final_score: 0.9 });
    expect((await admin.get(`${path}/versions/${scores.draft_version_id}`)).content).toBe('Be better, {agent_name}.');
    expect(await statusesOf(path)).toEqual(['2 draft', '1 active']);
    const casesIn = (calls) => [...new Set(JSON.stringify(calls).match(/Case \w/g))];
    expect(casesIn(model.callsFor('Improve this'))).toEqual(['Case a', 'Case c']);
    expect(casesIn(model.calls.filter(({ prompt }) => prompt.includes('Told: Be better')))).toEqual(['Case b', 'Case d']);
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

  it('survives kill -9, repeating only the call in flight, and seeds over nothing', async () => {
    const { path } = await newPrompt();
    await activate(`${PROMPTS}/task-decomposer`, "The operator's own");
    // As after an upgrade that brings new texts.
    await galley.sql(`DELETE FROM installation WHERE name = 'seed:prompts';
      UPDATE prompt_versions SET content = 'Old' WHERE content LIKE 'Rate the work%'`);
    const release = model.hold('Slow case');
    const run = await admin.post(`${path}/assess`, { cases: ['Quick case', 'Slow case'] });
    await model.untilCalled('Slow case');

    await galley.stop('SIGKILL');
    release();
    await galley.start();

    expect(await ended(galley, run)).toMatchObject({ status: 'completed', usage: { total_tokens: 60 } });
    expect(['Quick case', 'Slow case'].map((start) => model.callsFor(start).length)).toEqual([1, 2]);
    expect(await statusesOf(`${PROMPTS}/task-decomposer`)).toEqual(['3 draft', '2 active', '1 archived']);
    expect(await statusesOf(`${PROMPTS}/complexity-analyzer`)).toEqual(['2 active', '1 archived']);
    expect(await statusesOf(`${PROMPTS}/chatbot-friendly`)).toEqual(['1 active']);
  });
});

// USERS

describe('other judges', () => {
  const restartWith = async (env) => {
    await second?.stop('SIGKILL');
    await galley.stop('SIGKILL');
    Object.assign(galley.env, env);
    await galley.start();
  };

  it('uses the FutureAGI worker when there is one', async () => {
    await restartWith(worker.env);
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
    expect(worker.calls.filter(({ url }) => url === '/optimize')).toMatchObject([{ body: { dataset: [{ input: 'Case a' }] } }]);
    expect(safety.scores.safe).toBe(false);
    expect(broken).toMatchObject({ scores: null, error_message: expect.stringContaining('SDK timed out') });
    expect(model.callsFor('Grade this')).toHaveLength(graded);
  });

  it('refuses a run when there is no judge', async () => {
    await restartWith({ AGENT_OPT_WORKER_URL: '', LLM_BASE_URL: '', LLM_MODEL: '' });

    expect(await admin.refusal('POST', `${PROMPTS}/chatbot-friendly/assess`, {})).toMatchObject({
      status: 409,
      message: expect.stringContaining('There is no judge'),
    });
  });
});
