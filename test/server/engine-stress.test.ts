import { once } from 'node:events';
import { createServer, get } from 'node:http';
import { describe, expect, it, onTestFinished } from 'vitest';
import { openStream } from '../support/event-stream.js';
import { listen } from '../support/listen.js';
import { MODEL_KEY, ModelServer } from '../support/model-server.js';
import { startReceiver } from '../support/receiver.js';
import { withGalley } from '../support/stack.js';
import { until } from '../support/until.js';
import { RECIPES } from '../support/workspace.js';

const RUNS = `${RECIPES}/executions`;
let galley, model;
withGalley((stack) => ({ galley, model } = stack), { GALLEY_OUTBOUND_ALLOW: '127.0.0.1' });

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const countOf = async (workspace, status) =>
  (await workspace.get(`${RUNS}?status=${status}&limit=1`)).total;
const untilEnded = (workspace, total) =>
  until(
    async () =>
      (await countOf(workspace, 'completed')) + (await countOf(workspace, 'failed')) === total,
    'the runs to end',
    100,
  );

/** A workspace whose default model is at a provider of its own, which shares no circuit. */
async function workspaceWithProvider() {
  const provider = await ModelServer.start();
  onTestFinished(() => provider.stop());
  const workspace = await galley.newWorkspace();
  await workspace.post('/api/providers', {
    name: 'Own',
    base_url: provider.url,
    api_key: MODEL_KEY,
    models: ['own'],
  });
  await workspace.put('/api/workspaces/current', { settings: { default_model: 'own' } });
  return { workspace, provider };
}

describe('a provider that is down or limiting', () => {
  it.each([503, 429])('fails none of 500 runs by answering %i for 12 s', async (status) => {
    const { workspace, provider } = await workspaceWithProvider();
    const recipe = await workspace.recipe(['Work']);
    const endsAt = Date.now() + 12_000;
    provider.on('Work', () => (Date.now() < endsAt ? { status } : 'Done.'));

    for (let batch = 0; batch < 10; batch++)
      await Promise.all(times(50, () => workspace.execute(recipe)));
    await untilEnded(workspace, 500);

    expect(await countOf(workspace, 'completed')).toBe(500);
  });

  it('is waited for only within total_timeout', async () => {
    const { workspace, provider } = await workspaceWithProvider();
    provider.on('Work', { status: 429, headers: { 'retry-after': '1' } });
    const run = await workspace.run(
      await workspace.recipe(['Work'], { execution_config: { retry_delay: 0, total_timeout: 4 } }),
    );

    expect(run).toMatchObject({
      error_code: 'total_timeout',
      step_results: [{ error: expect.stringMatching(/429|limiting/) }],
    });
  });

  it('holds back every workspace that shares its key until Retry-After', async () => {
    const [first, second] = [await galley.newWorkspace(), await galley.newWorkspace()];
    const other = await second.recipe(['Second'], { execution_config: { max_retries: 0 } });
    model.on('First', { status: 429, headers: { 'retry-after': '3' } });
    await first.run(await first.recipe(['First'], { execution_config: { max_retries: 0 } }));

    expect((await second.run(other)).step_results).toMatchObject([
      { status: 'completed', attempts: 1 },
    ]);
    expect(model.callsFor('Second')[0].at - model.callsFor('First')[0].at).toBeGreaterThanOrEqual(
      3000,
    );
  });
});

describe('tenants that are stuck', () => {
  it("leave room for the next one's run", async () => {
    const release = model.hold('Stuck');
    const stuck = await Promise.all(times(3, () => galley.newWorkspace()));
    for (const workspace of stuck) {
      const recipe = await workspace.recipe(['Stuck']);
      await Promise.all(times(100, () => workspace.execute(recipe)));
    }
    onTestFinished(async () => {
      release();
      for (const workspace of stuck) await untilEnded(workspace, 100);
    });
    await model.untilCalled('Stuck', 100);
    const next = await galley.newWorkspace();

    expect((await next.outcomeOf(await next.execute(await next.recipe(['Free'])))).status).toBe(
      'completed',
    );
  });

  it("leave room for the next one's webhook", async () => {
    let hanging = 0;
    let abandoned = 0;
    const sink = createServer(
      (_request, response) => response.on('close', () => abandoned++) && hanging++,
    );
    await listen(sink, 0);
    onTestFinished(() => sink.close().closeAllConnections());
    const subscribe = async (url) => {
      const workspace = await galley.newWorkspace();
      await workspace.post('/api/webhook-endpoints', { url, events: ['execution.completed'] });
      return { workspace, recipe: await workspace.recipe(['Quick']) };
    };
    const receiver = await startReceiver();
    const next = await subscribe(receiver.url);
    for (let count = 0; count < 2; count++) {
      const { workspace, recipe } = await subscribe(`http://127.0.0.1:${sink.address().port}`);
      await Promise.all(times(50, () => workspace.run(recipe)));
    }
    await until(() => hanging >= 50);

    await next.workspace.run(next.recipe);
    await receiver.untilSent(1);
    expect(abandoned).toBe(0);
  });
});

describe('a large run', () => {
  it('keeps only the start of its later prompts, and can be read in every way', async () => {
    const { workspace } = await workspaceWithProvider().then(
      (own) => (own.provider.on('', 'ok'), own),
    );
    const recipe = await workspace.recipe(times(12, () => '{input.text}'.repeat(12)));
    const run = await workspace.outcomeOf(
      await workspace.execute(recipe, { text: '\x01'.repeat(160_000) }),
    );

    expect(run.status).toBe('completed');
    expect(run.step_results.map((step) => step.prompt.length)).toEqual([
      1_920_000,
      ...times(11, () => 2000),
    ]);
    expect(run.step_results[1].prompt_truncated).toBe(true);
    const { tables } = await workspace.get('/api/workspaces/current/export');
    expect(tables.execution_steps.find(({ step_id }) => step_id === 's1').content.prompt).toBe(
      run.step_results[0].prompt,
    );
  });

  it('fails at the step whose result is over the limit', async () => {
    const { workspace, provider } = await workspaceWithProvider();
    provider.on('Long', 'x' + '\x01'.repeat(499_000));
    const recipe = await workspace.recipe(
      times(18, () => 'Long'),
      { execution_config: { memory_isolation: 'isolated' } },
    );
    const { execution_id } = await workspace.execute(recipe);
    await until(
      async () => (await workspace.get(`${RUNS}?fields=summary`)).items[0].completed_at,
      'the run to end',
      100,
    );

    expect(await workspace.execution({ execution_id })).toMatchObject({
      error_code: 'run_too_large',
      current_step: 16,
    });
    const page = await workspace.get(`${RUNS}/${execution_id}/steps`);
    expect([page.items.length, page.total]).toEqual([11, 17]);
  });

  it('from before the limit is read without its prompts, which its steps still show', async () => {
    const workspace = await galley.newWorkspace();
    const run = await workspace.run(await workspace.recipe(['{input.text}']), {
      text: 'a\0","output":"b',
    });
    await galley.sqlIn(workspace, 'UPDATE executions SET stored_size = 600000000');
    const [step] = run.step_results;

    expect((await workspace.execution(run)).step_results).toEqual([
      { ...step, prompt: null, prompt_truncated: true },
    ]);
    expect((await workspace.get(`${RUNS}/${run.execution_id}/steps`)).items).toEqual([step]);
  });

  it('holds a bounded amount for clients that do not read it, and drops them', async () => {
    const { workspace, provider } = await workspaceWithProvider();
    provider.on('', 'ok');
    const recipe = await workspace.recipe(times(8, () => '{input.text}{input.text}'));
    const run = await workspace.run(recipe, { text: 'x'.repeat(900_000) });
    const headers = { authorization: `Bearer ${workspace.key}` };
    const responses = await Promise.all(
      times(
        12,
        async () =>
          (
            await once(
              get(`${galley.url}${RUNS}/${run.execution_id}`, { headers, agent: false }),
              'response',
            )
          )[0],
      ),
    );
    onTestFinished(() => responses.forEach((response) => response.destroy()));

    expect(responses.filter(({ statusCode }) => statusCode === 200)).toHaveLength(5);
    expect(responses.filter(({ statusCode }) => statusCode === 429)).toHaveLength(7);
    await expect
      .poll(async () => (await workspace.send('GET', `${RUNS}/${run.execution_id}`)).status, {
        timeout: 90_000,
        interval: 3000,
      })
      .toBe(200);
  });

  it('is streamed with each step once, in its own event', async () => {
    const workspace = await galley.newWorkspace();
    const run = await workspace.execute(
      await workspace.recipe(times(50, (index) => `Step ${index}`)),
    );
    const events = await (await openStream(workspace, `${RUNS}/${run.execution_id}/events`)).ended;

    expect(events.flatMap(({ data }) => data.step ?? [])).toEqual(
      (await workspace.execution(run)).step_results,
    );
  });
});

it('accepts 8,000 unique objects, and finds a duplicate whatever the order of its keys', async () => {
  const workspace = await galley.newWorkspace();
  const recipe = await workspace.recipe(['a'], { inputs: { type: 'array', uniqueItems: true } });
  const items = times(8000, (id) => ({ id, kind: 'order' }));

  expect((await workspace.run(recipe, items)).status).toBe('completed');
  const input_data = [...items, { kind: 'order', id: 5 }];
  expect(
    (await workspace.refusal('POST', `${RECIPES}/${recipe.id}/execute`, { input_data })).message,
  ).toContain('items ## 5 and 8000 are identical');
});

it('reserves calls in flight against a budget that is worth one', async () => {
  const workspace = await galley.newWorkspace();
  const execution_config = { mode: 'parallel', parallel_limit: 50, memory_isolation: 'isolated' };
  const recipe = await workspace.recipe(
    times(50, () => 'Budgeted'),
    { execution_config },
  );
  await galley.operator.put(`/api/admin/workspaces/${workspace.id}`, {
    plan_limits: { monthly_tokens: 15 },
  });
  const release = model.hold('Budgeted');
  await Promise.all(times(10, () => workspace.execute(recipe)));
  await model.untilCalled('Budgeted');
  release();
  await untilEnded(workspace, 10);

  expect(model.callsFor('Budgeted')).toHaveLength(1);
});
