import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { openStream } from '../support/event-stream.js';
import { withGalley } from '../support/stack.js';
import { stepGraphs } from '../support/step-graphs.js';
import { until } from '../support/until.js';
import { RECIPES } from '../support/workspace.js';

let galley, acme, model;
withGalley((stack) => ({ galley, acme, model } = stack), {
  GALLEY_LEASE_SECONDS: '3',
  GALLEY_WORKER_CONCURRENCY: '10',
  GALLEY_MAX_BACKLOG: '30',
  GALLEY_HISTORY_DAYS: '30',
});

const pathOf = ({ execution_id }, action) => `${RECIPES}/executions/${execution_id}/${action}`;
const gated = (prompt_template) => ({ prompt_template, requires_approval: true });

describe('cancel', () => {
  it('aborts the call in flight and starts no later step', async () => {
    model.hold('cancel one');
    const run = await acme.execute(await acme.recipe(['cancel one', 'cancel two']));
    await model.untilCalled('cancel one');

    expect((await acme.post(pathOf(run, 'cancel'))).status).toBe('cancelled');
    await until(() => model.callsFor('cancel one')[0].aborted);
    expect((await acme.execution(run)).step_results.map(({ status }) => status)).not.toContain(
      'completed',
    );
    expect(model.callsFor('cancel')).toHaveLength(1);
  });

  it('ends a run in its back-off or its wait for approval, and only once', async () => {
    model.on('backing off', { status: 500 });
    const execution_config = { retry_delay: 600_000 };
    const backingOff = await acme.execute(await acme.recipe(['backing off'], { execution_config }));
    const waiting = await acme.execute(await acme.recipe([gated('unapproved')]));
    await until(async () => (await acme.execution(backingOff)).step_results[0]?.retry_at);
    await acme.untilStatus(waiting, 'waiting');

    for (const run of [backingOff, waiting]) {
      expect((await acme.post(pathOf(run, 'cancel'))).status).toBe('cancelled');
      for (const action of ['cancel', 'approve']) {
        expect(await acme.refusal('POST', pathOf(run, action))).toMatchObject({
          status: 409,
          code: 'invalid_state',
        });
      }
    }
    expect(
      await galley.sql(
        "SELECT 1 FROM executions WHERE status = 'cancelled' AND due_at IS NOT NULL",
      ),
    ).toEqual([]);
  });
});

it('retries from the step that failed, and does not count the kept ones again', async () => {
  model.on('retry 4', { status: 400 }, 'mended');
  const failed = await acme.run(await acme.recipe([1, 2, 3, 4, 5].map((n) => `retry ${n}`)));
  const { status, body } = await acme.send('POST', pathOf(failed, 'retry'));
  const retried = await acme.outcomeOf(body);

  expect([status, retried.status, retried.retry_of]).toEqual([
    202,
    'completed',
    failed.execution_id,
  ]);
  expect(
    model
      .callsFor('retry')
      .map(({ prompt }) => prompt.at(-1))
      .join(''),
  ).toBe('123445');
  expect(retried.step_results.map(({ reused }) => reused)).toEqual([
    true,
    true,
    true,
    false,
    false,
  ]);
  expect(retried.usage.total_tokens).toBe(30);
  expect(await acme.execution(failed)).toEqual({ ...failed, retries: [retried.execution_id] });
  expect((await acme.refusal('POST', pathOf(retried, 'retry'))).status).toBe(409);
});

it('finishes a run on its own version when the recipe is edited and deleted in mid-run', async () => {
  const release = model.hold('edited one');
  const recipe = await acme.recipe(['edited one', 'as it was']);
  const run = await acme.execute(recipe);
  await acme.put(`${RECIPES}/${recipe.id}`, await acme.draft(['as it is']));
  const { items } = await acme.get(`${RECIPES}/${recipe.id}/versions`);
  await acme.delete(`${RECIPES}/${recipe.id}`);
  release();

  expect((await acme.outcomeOf(run)).output_data.final_output).toBe('re: as it was');
  expect(items.map(({ version, steps }) => [version, steps.length])).toEqual([
    [2, 1],
    [1, 2],
  ]);
});

describe('approval', () => {
  it('cancels the run on a rejection, with the reason', async () => {
    const run = await acme.execute(await acme.recipe([gated('rejected')]));
    await acme.untilStatus(run, 'waiting');

    expect(await acme.post(pathOf(run, 'reject'), { comment: 'Too rude' })).toMatchObject({
      status: 'cancelled',
      error_message: expect.stringContaining('Too rude'),
      step_results: [{ approval: { approved: false } }],
    });
    expect(model.callsFor('rejected')).toEqual([]);
  });

  it('takes one of several decisions on a step, also while another step is in its call', async () => {
    const release = model.hold('left');
    const recipe = await acme.recipe([gated('left'), gated('right')], {
      execution_config: { mode: 'parallel' },
    });
    const run = await acme.execute(recipe);
    await acme.untilStatus(run, 'waiting');
    expect(await acme.refusal('POST', pathOf(run, 'approve'))).toMatchObject({
      status: 400,
      param: 'step_id',
    });

    const approve = (step_id) => acme.send('POST', pathOf(run, 'approve'), { step_id });
    for (const step of ['s1', 's2']) {
      const answers = await Promise.all([step, step, step, step].map(approve));
      expect(answers.filter(({ status }) => status === 200)).toHaveLength(1);
      await model.untilCalled('left');
    }
    release();

    expect((await acme.outcomeOf(run)).status).toBe('completed');
    expect([model.callsFor('left').length, model.callsFor('right').length]).toEqual([1, 1]);
  });
});

describe('sharing workers', () => {
  it("runs one workspace's run while another's backlog is full, and refuses past the bound", async () => {
    const busy = await galley.newWorkspace();
    const release = model.hold('backlog');
    const recipe = await busy.recipe(['backlog']);
    const runs = [];
    for (let count = 0; count < 9 + 30; count++) runs.push(await busy.execute(recipe));

    const { status, headers, body } = await busy.send('POST', `${RECIPES}/${recipe.id}/execute`);
    expect([status, body.error.code, headers.get('retry-after')]).toEqual([
      429,
      'capacity_exceeded',
      '5',
    ]);
    expect((await acme.run(await acme.recipe(['my turn']))).status).toBe('completed');
    expect(model.callsFor('backlog')).toHaveLength(9);
    release();
    for (const run of runs) expect((await busy.outcomeOf(run)).status).toBe('completed');
  });
});

describe('across processes', () => {
  it('streams events from another process, resumes them, and wakes ?wait=', async ({
    onTestFinished,
  }) => {
    const other = await galley.sibling();
    onTestFinished(() => other.stop('SIGKILL'));
    const there = other.as(acme.key);
    const recipe = await acme.recipe(['watched', gated('approved')]);
    const waited = acme.run(recipe);
    const run = await until(
      async () => (await acme.get(`${RECIPES}/${recipe.id}/executions`)).items[0],
    );
    const stream = await openStream(there, pathOf(run, 'events'));
    await until(() => stream.events.some(({ event }) => event === 'execution.waiting'));
    await there.post(pathOf(run, 'approve'));
    const events = await stream.ended;

    expect((await waited).status).toBe('completed');
    expect(events.map(({ event, data }) => event ?? data)).toEqual([
      ...[
        'execution.started',
        'step.started',
        'step.completed',
        'step.waiting',
        'execution.waiting',
      ],
      ...[
        'step.approved',
        'execution.queued',
        'execution.resumed',
        'step.started',
        'step.completed',
      ],
      ...['execution.completed', '[DONE]'],
    ]);
    expect(events[2].data.step.output).toBe('re: watched');
    const resumed = await openStream(acme, pathOf(run, 'events'), {
      headers: { 'last-event-id': events[4].id },
    });
    expect(await resumed.ended).toEqual(events.slice(5));

    model.hold('far away');
    const far = await acme.execute(await acme.recipe(['far away']));
    await model.untilCalled('far away');
    await there.post(pathOf(far, 'cancel'));
    await until(() => model.callsFor('far away')[0].aborted);
  });
});

describe('after kill -9', () => {
  const graphs = fc.sample(stepGraphs, 20);
  let waiting, old, recent, runs;

  beforeAll(async () => {
    const recipe = await acme.recipe(['draft', gated('send {previous_output}')], {
      execution_config: { total_timeout: 3 },
    });
    waiting = await acme.execute(recipe);
    await acme.untilStatus(waiting, 'waiting');
    await acme.put(`${RECIPES}/${recipe.id}`, await acme.draft(['something else']));

    [old, recent] = [await acme.run(recipe), await acme.run(recipe)];
    for (const [{ execution_id }, days] of [
      [old, 31],
      [recent, 29],
    ]) {
      await galley.sql(
        'UPDATE executions SET completed_at = now() - make_interval(days => $2) WHERE execution_id = $1',
        [execution_id, days],
      );
    }
    const recipes = [];
    for (const [number, { steps, execution_config }] of graphs.entries()) {
      const drafts = steps.map(({ settings, faults }) => {
        const prompt_template = `graph ${number} ${settings.step_id}`;
        model.on(
          prompt_template,
          ...faults.map((fault) => ({ status: fault === 'transient' ? 408 : 400 })),
          'ok',
        );
        return { ...settings, prompt_template };
      });
      recipes.push(await acme.recipe(drafts, { execution_config }));
    }
    runs = await Promise.all(recipes.map((graph) => acme.execute(graph)));
    await galley.killAndRestart();
  });

  it('still waits for approval, then finishes on the version that it began with', async () => {
    // Longer than its total_timeout, of which waiting for a person uses none.
    await until(() => Date.now() - new Date(waiting.created_at) > 3500);

    expect((await acme.execution(waiting)).status).toBe('waiting');
    await acme.post(pathOf(waiting, 'approve'), { comment: 'Go' });
    expect(await acme.outcomeOf(waiting)).toMatchObject({
      status: 'completed',
      recipe_version: 1,
      step_results: [
        {},
        { output: 're: send re: draft', approval: { approved: true, comment: 'Go' } },
      ],
    });
    expect(model.callsFor('draft')).toHaveLength(1);
  });

  it('has ended each run of a random graph once, with every step after those that it needs', async () => {
    for (const [number, run] of runs.entries()) {
      const { ended } = await openStream(acme, pathOf(run, 'events'));
      const events = (await ended).slice(0, -1).map(({ data }) => data);
      const placeOf = (pattern, id) =>
        events.findIndex(({ type, step_id }) => step_id === id && pattern.test(type));

      expect(events.filter(({ type }) => /^execution.(completed|failed)/.test(type))).toEqual([
        events.at(-1),
      ]);
      for (const { settings, after } of graphs[number].steps) {
        const start = placeOf(/started/, settings.step_id);
        const ends = start < 0 ? [] : after.map((id) => placeOf(/completed|failed|skipped/, id));
        expect(ends.filter((end) => end < 0 || end > start)).toEqual([]);
      }
    }
  });

  it('has forgotten the runs that are older than GALLEY_HISTORY_DAYS', async () => {
    const statusOf = async (run) => (await acme.send('GET', pathOf(run, ''))).status;
    await until(async () => (await statusOf(old)) === 404);
    expect(await statusOf(recent)).toBe(200);
  });
});

it('keeps a forgiven failure in a retry, once a kept step has come after it', async () => {
  model.on('forgiven', { status: 400 });
  model.on('fatal', { status: 400 }, 'Now it works.');
  const steps = [
    { prompt_template: 'forgiven', error_handling: 'continue' },
    'built on it',
    'fatal',
  ];
  const { execution_id } = await acme.run(await acme.recipe(steps));

  const retry = await acme.post(`${RECIPES}/executions/${execution_id}/retry`);

  expect((await acme.outcomeOf(retry)).status).toBe('completed');
  expect(model.callsFor('forgiven')).toHaveLength(1);
});
