import { setTimeout as sleep } from 'node:timers/promises';
import { expect, inject, it, onTestFinished } from 'vitest';
import { ADMIN_KEY, Galley, scratchFolder } from '../support/galley.js';
import { withGalley } from '../support/stack.js';
import { until } from '../support/until.js';
import { RECIPES } from '../support/workspace.js';

let galley, acme, model;
withGalley((stack) => ({ galley, acme, model } = stack), { GALLEY_LEASE_SECONDS: '2' });

it('finishes five runs after kill -9 in step two, and does not call step one again', async () => {
  const env = { ...model.env, GALLEY_DATA_DIR: scratchFolder(), GALLEY_ADMIN_KEY: ADMIN_KEY };
  const embedded = await new Galley({ ...env, GALLEY_LEASE_SECONDS: '2' }).start();
  onTestFinished(() => embedded.stop());
  const tenant = await embedded.newWorkspace();
  const recipe = await tenant.recipe([
    'kill one {input.n}',
    'kill two {previous_output}',
    'kill three',
  ]);
  const release = model.hold('kill two');
  const runs = await Promise.all([1, 2, 3, 4, 5].map((n) => tenant.execute(recipe, { n })));
  await model.untilCalled('kill two', 5);

  await embedded.killAndRestart();
  release();

  for (const run of runs) {
    const { status, step_results } = await tenant.outcomeOf(run);
    expect([status, step_results[1].prompt]).toEqual([
      'completed',
      `kill two re: kill one ${run.input_data.n}`,
    ]);
  }
  expect(['one', 'two', 'three'].map((step) => model.callsFor(`kill ${step}`).length)).toEqual([
    5, 10, 5,
  ]);
});

it('lets the call in flight finish on SIGTERM, and repeats nothing after the restart', async () => {
  const release = model.hold('drain one');
  const run = await acme.execute(await acme.recipe(['drain one', 'drain two']));
  await model.untilCalled('drain one');

  const exited = galley.stop();
  await until(async () => (await galley.as().send('GET', '/health/ready')).status === 503);
  release();
  expect(await exited).toBe(0);
  await galley.start();

  expect((await acme.outcomeOf(run)).status).toBe('completed');
  expect(model.callsFor('drain')).toHaveLength(2);
});

it('keeps its lease through a call that is longer than the lease', async () => {
  model.on('slow', () => sleep(4000, 'done'));

  expect((await acme.run(await acme.recipe(['slow']))).status).toBe('completed');
  expect(model.callsFor('slow')).toHaveLength(1);
});

it('refuses the writes of a worker that wakes after another took its run', async () => {
  const other = await galley.sibling();
  onTestFinished(() => other.stop());
  let answerLate;
  model.on('stale one', () => new Promise((resolve) => (answerLate = resolve)), 'fresh');
  const run = await acme.execute(await acme.recipe(['stale one', 'stale two']));
  await model.untilCalled('stale one');

  galley.process.kill('SIGSTOP');
  let finished;
  try {
    answerLate('late');
    finished = await until(async () => {
      const execution = await other.as(acme.key).get(`${RECIPES}/executions/${run.execution_id}`);
      return execution.status === 'completed' && execution;
    });
  } finally {
    galley.process.kill('SIGCONT');
  }
  await acme.run(await acme.recipe(['awake']));

  expect(finished.step_results[0].output).toBe('fresh');
  expect(await acme.execution(run)).toEqual(finished);
  expect(model.callsFor('stale two')).toHaveLength(1);
});

// With Redis, test/server has this case.
it.skipIf(inject('services'))('finishes a run whose wake-up the queue has lost', async () => {
  model.on('flushed', { status: 503 }, 'back');
  const recipe = await acme.recipe(['flushed'], { execution_config: { retry_delay: 2500 } });
  const run = await acme.execute(recipe);
  await until(
    async () =>
      (await galley.sql('DELETE FROM bullmq.job RETURNING 1')).length > 0 &&
      model.callsFor('flushed').length,
  );

  expect((await acme.outcomeOf(run)).output_data.final_output).toBe('back');
});

it('saves an answer that arrives while its database connections are being cut', async () => {
  const release = model.hold('cut one');
  const run = await acme.execute(await acme.recipe(['cut one', 'cut two']));
  await model.untilCalled('cut one');

  const cut = galley.sql(`SELECT pg_terminate_backend(pid) FROM pg_stat_activity
                          WHERE datname = current_database() AND pid <> pg_backend_pid()`);
  await cut;
  release();
  await model.untilCalled('cut two');

  expect((await acme.outcomeOf(run)).status).toBe('completed');
  expect(model.callsFor('cut one')).toHaveLength(1);
});
