import { expect, it } from 'vitest';
import { withGalley } from '../support/stack.js';
import { until } from '../support/until.js';
import { RECIPES } from '../support/workspace.js';

let galley, acme, model;
withGalley((stack) => ({ galley, acme, model } = stack));

/** Leaves the workspace's jobs as if their worker had died for the hundredth time. */
function interruptOften(table, changes = '') {
  return galley.sql(
    `UPDATE ${table} SET interruptions = 100, lease_token = NULL, due_at = now() ${changes} WHERE workspace_id = $1`,
    [acme.id],
  );
}

const untilFailed = (path) =>
  until(async () => {
    const job = await acme.get(path);
    return job.status === 'failed' && job;
  });

it('fails a run that keeps being interrupted, and makes no further call', async () => {
  model.hold('Poison');
  const run = await acme.execute(await acme.recipe(['Poison']));
  await model.untilCalled('Poison');
  await interruptOften('executions');

  expect((await acme.outcomeOf(run)).error_code).toBe('interrupted');
  expect(model.callsFor('Poison')).toHaveLength(1);
});

it('fails such a document', async () => {
  const { id } = await acme.document('notes.txt', 'Some notes.');
  await interruptOften('documents', `, status = 'processing'`);

  expect((await untilFailed(`/api/documents/${id}`)).error.code).toBe('interrupted');
});

it('fails such a background response', async () => {
  model.hold('Stuck');
  const { id } = await acme.post('/v1/responses', {
    model: 'test-model',
    input: 'Stuck',
    background: true,
  });
  await model.untilCalled('Stuck');
  await interruptOften('responses');

  expect((await untilFailed(`/v1/responses/${id}`)).error.message).toContain('broke off');
});

it('passes over such a scheduled time, and keeps the schedule', async () => {
  const schedule_config = { type: 'cron', cron_expression: '0 0 1 1 *' };
  const { id } = await acme.recipe(['Yearly'], { schedule_config });
  await interruptOften('cron_schedules');

  const [fire] = await until(async () => {
    const { items } = await acme.get(`${RECIPES}/${id}/cron/fires`);
    return items.length > 0 && items;
  });
  expect(fire).toMatchObject({ status: 'refused', code: 'internal_error' });
  expect((await acme.get(`${RECIPES}/${id}`)).next_run_at).not.toBeNull();
});
