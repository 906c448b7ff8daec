import { describe, expect, it } from 'vitest';
import { openStream } from '../support/event-stream.js';
import { startToolServer } from '../support/mcp-servers.js';
import { startReceiver } from '../support/receiver.js';
import { placesWith } from '../support/secrets.js';
import { withGalley } from '../support/stack.js';
import { RECIPES } from '../support/workspace.js';

const RUNS = `${RECIPES}/executions`;
let galley, model, acme;
withGalley((stack) => ({ galley, model, acme } = stack), { GALLEY_OUTBOUND_ALLOW: '127.0.0.1' });

const pathOf = ({ execution_id }) => `${RUNS}/${execution_id}`;
const retry = async (run, body = undefined) =>
  acme.outcomeOf(await acme.post(`${pathOf(run)}/retry`, body));

describe('finding runs', () => {
  it('filters by label, recipe, time and text, within the workspace', async () => {
    const [own, rival] = [await galley.newWorkspace(), await galley.newWorkspace()];
    const labels = { ticket: '{input.id}', who: 'customer {input.name}' };
    const [recipe, other] = [await own.recipe(['a'], { labels }), await own.recipe(['b'])];
    const long = 'x'.repeat(300);
    const runs = [
      await own.run(recipe, { id: 48213, text: 'A "100%" refund\nplease' }),
      await own.run(recipe, { id: 'a:b', name: 'nul\0', text: '100 of them' }),
      await own.run(recipe, { id: long }),
      await own.run(other, { id: 48213 }),
    ];
    await rival.run(await rival.recipe(['a'], { labels }), { id: 48213, text: 'refund' });
    const found = async (query) =>
      (await own.get(`${RUNS}?${new URLSearchParams(query)}`)).items.map(({ id }) =>
        runs.findIndex((run) => run.id === id),
      );

    expect(runs[0].labels).toEqual({ ticket: '48213' });
    expect((await own.execution(runs[1])).labels).toEqual({
      ticket: 'a:b',
      who: 'customer nul\uFFFD',
    });
    expect(await found({ label: 'ticket:48213' })).toEqual([0]);
    expect(await found({ label: 'ticket:a:b' })).toEqual([1]);
    expect(await found({ label: `ticket:${long}` })).toEqual([2]);
    expect(await found({ label: 'ticket:48213', status: 'failed' })).toEqual([]);
    expect(await found({ recipe_id: other.id })).toEqual([3]);
    expect(await found({ from: runs[1].created_at, to: runs[3].created_at })).toEqual([2, 1]);
    expect(await found({ search: '"100%" REFUND\npl' })).toEqual([0]);
    expect(await found({ search: '100%' })).toEqual([0]);
    expect(await own.refusal('GET', `${RUNS}?label=48213`)).toMatchObject({ param: 'label' });
  });

  it.each([
    [{ 'a:b': 'x' }, 'labels'],
    [{ a: 1 }, 'labels.a'],
    [{ a: '{steps.s1.output}' }, 'labels.a'],
    [Object.fromEntries([...'abcdefghijk'].map((name) => [name, 'x'])), 'labels'],
  ])('refuses the labels %o', async (labels, param) => {
    expect(await acme.refusal('POST', RECIPES, await acme.draft(['a'], { labels }))).toMatchObject({
      status: 400,
      param,
    });
  });

  it("keeps a recipe's labels through an edit and an export, until they are emptied", async () => {
    const labels = { ticket: '{input.id}' };
    const path = `${RECIPES}/${(await acme.recipe(['a'], { labels })).id}`;

    expect((await acme.put(path, { description: 'New' })).labels).toEqual(labels);
    expect((await acme.post(`${RECIPES}/import`, await acme.get(`${path}/export`))).labels).toEqual(
      labels,
    );
    expect((await acme.put(path, { labels: {} })).labels).toEqual({});
  });

  it('lists summaries without texts, and pages the steps', async () => {
    const recipe = await acme.recipe(['one', 'two', 'three']);
    const run = await acme.run(recipe, { text: 'private' });
    const { input_data, output_data, step_results, ...summary } = run;

    expect([input_data, output_data.final_output]).toEqual([{ text: 'private' }, 're: three']);
    expect((await acme.get(`${RECIPES}/${recipe.id}/executions?fields=summary`)).items).toEqual([
      summary,
    ]);
    expect(await acme.get(`${pathOf(run)}/steps?skip=1&limit=1`)).toEqual({
      items: [step_results[1]],
      total: 3,
      skip: 1,
      limit: 1,
    });
  });
});

describe('deleting', () => {
  it('removes a run from every place that holds its text, once it has ended', async () => {
    const own = await galley.newWorkspace();
    const receiver = await startReceiver();
    await own.post('/api/webhook-endpoints', {
      url: receiver.url,
      events: ['execution.completed'],
    });
    const recipe = await own.recipe(['Held {input.text}'], { labels: { text: '{input.text}' } });
    const start = () =>
      own.send(
        'POST',
        `${RECIPES}/${recipe.id}/execute`,
        { input_data: { text: 'erasemark' } },
        { 'idempotency-key': 'once' },
      );
    const release = model.hold('Held');
    const { body: run } = await start();
    expect((await own.refusal('DELETE', pathOf(run))).code).toBe('invalid_state');
    release();
    await receiver.untilSent(1);
    expect(await placesWith(galley, 'erasemark')).toContain('event_deliveries');

    await own.delete(pathOf(run));

    expect(await placesWith(galley, 'erasemark')).toEqual([]);
    expect((await own.refusal('GET', pathOf(run))).status).toBe(404);
    expect((await start()).status).toBe(404);
    expect((await own.get('/api/workspaces/current/usage')).total.calls).toBe(1);
  });

  it("does not replay a deleted chat's text, and still replays another's", async () => {
    const { id: agent_id } = await acme.agent();
    const [gone, kept] = [
      await acme.post('/api/chats', { agent_id }),
      await acme.post('/api/chats', { agent_id }),
    ];
    const say = ({ id }) =>
      acme.send(
        'POST',
        `/api/chats/${id}/messages`,
        { content: 'Secret' },
        { 'idempotency-key': `chat ${id}` },
      );
    await Promise.all([say(gone), say(kept)]);

    await acme.delete(`/api/chats/${gone.id}`);

    expect((await say(gone)).status).toBe(404);
    expect((await say(kept)).headers.get('idempotent-replayed')).toBe('true');
  });
});

describe('a retry', () => {
  it('shows the tool calls of a failed step, and does not make them again', async () => {
    const shop = await startToolServer({ refund: () => 'Refunded' });
    await acme.post('/api/mcp-servers', { name: 'shop', url: shop.url });
    const agent = await acme.agent({ tools: ['mcp:shop/refund'] });
    const ask = ({ body }) => ({ tool_calls: [[body.tools[0].function.name, {}]] });
    let isDown = true;
    model.on('Refund', (call) =>
      call.body.messages.at(-1).role !== 'tool' ? ask(call) : isDown ? { status: 500 } : 'Done.',
    );
    const recipe = await acme.recipe([{ agent_id: agent.id, prompt_template: 'Refund' }], {
      execution_config: { max_retries: 0 },
    });
    const failed = await acme.run(recipe);
    const events = await (await openStream(acme, `${pathOf(failed)}/events`)).ended;
    isDown = false;
    const retried = await retry(failed);
    await shop.stop();

    const tool_calls = [{ result: 'Refunded' }];
    expect(shop.callsOf('refund')).toHaveLength(1);
    expect(failed.step_results).toMatchObject([{ status: 'failed', tool_calls }]);
    expect(events.find(({ event }) => event === 'step.failed').data.step).toMatchObject({
      tool_calls,
    });
    expect(retried.step_results).toMatchObject([
      { output: 'Done.', tool_calls, usage: { total_tokens: 15 } },
    ]);
    expect((await acme.execution(failed)).retries).toEqual([retried.execution_id]);
  });

  it.each([
    ['shared', [true, false, false, false, false]],
    ['isolated', [true, false, true, false, false]],
  ])('on the latest version keeps the unchanged steps, with %s memory', async (memory, reused) => {
    model.on('Broken', { status: 400 });
    const steps = (second, last) => ['first', second, 'third', 'uses {steps.s2.output}', last];
    const recipe = await acme.recipe(steps('second', 'Broken'), {
      execution_config: { memory_isolation: memory },
    });
    const failed = await acme.run(recipe);
    await acme.put(`${RECIPES}/${recipe.id}`, await acme.draft(steps('changed', 'mended')));

    expect(await retry(failed)).toMatchObject({ status: 'failed', recipe_version: 1 });
    const mended = await retry(failed, { version: 'latest' });
    expect(mended).toMatchObject({ status: 'completed', recipe_version: 2 });
    expect(mended.step_results.map((step) => step.reused)).toEqual(reused);
    expect(mended.step_results[3].output).toBe('re: uses re: changed');
  });
});

it('gives a key with mcp:connect only the tools that its other scopes allow', async () => {
  const own = await galley.newWorkspace();
  const recipe = await own.recipe(['a']);
  const ask = async (scopes, method, params = {}) => {
    const { key } = await own.post('/api/api-keys', { name: 'mcp', role: 'editor', scopes });
    const accept = 'application/json, text/event-stream';
    return (
      await galley
        .as(key)
        .send('POST', '/mcp', { jsonrpc: '2.0', id: 1, method, params }, { accept })
    ).text;
  };
  const toolsOf = async (...scopes) =>
    (await ask(scopes, 'tools/list')).match(/(?<="name":")(search|get|recipe)(?=_)/g);

  expect(await toolsOf('mcp:write')).toEqual(['search', 'get', 'recipe']);
  expect(await toolsOf('mcp:connect', 'documents:read')).toEqual(['search']);
  expect(await toolsOf('mcp:connect', 'recipes:write')).toEqual(['get', 'recipe']);
  expect(
    await ask(['mcp:connect', 'documents:read'], 'tools/call', { name: `recipe_${recipe.id}` }),
  ).toContain('lacks the scope recipes:write');
  expect((await own.get(RUNS)).total).toBe(0);
});
