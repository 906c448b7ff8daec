import pg from 'pg';
import { describe, expect, it } from 'vitest';
import { withGalley } from '../support/stack.js';
import { until } from '../support/until.js';
import { RECIPES } from '../support/workspace.js';

const HOUR = 3_600_000;
const MINUTE = 60_000;
/** Half an hour from now, so that no instant comes by itself while the tests run. */
const PAST_INSTANT = Math.floor(Date.now() / MINUTE) * MINUTE - 30 * MINUTE;
const HOURLY = `${new Date(PAST_INSTANT).getUTCMinutes()} * * * *`;
const BUSY_WITH_RUNS = `
  SELECT FROM pg_locks JOIN pg_database ON oid = database
  WHERE datname = current_database() AND relation = 'executions'::regclass AND mode = 'RowExclusiveLock'`;

let galley, acme, model;
withGalley((stack) => ({ galley, acme, model } = stack));

const cron = (fields) => ({ schedule_config: { type: 'cron', ...fields } });
const scheduled = (fields = {}, steps = ['tick']) =>
  acme.recipe(steps, cron({ cron_expression: HOURLY, ...fields }));
const preview = (fields) => acme.post(`${RECIPES}/cron/preview`, fields);
const firesOf = async ({ id }) => (await acme.get(`${RECIPES}/${id}/cron/fires`)).items;
const runsOf = async ({ id }) => (await acme.get(`${RECIPES}/${id}/executions`)).items;
const leased = async () =>
  (await galley.sql('SELECT FROM cron_schedules WHERE lease_token IS NOT NULL')).length;

/** Puts the schedules where they would be, had the clock run on from `instant` without them. */
function makeDue(recipes, instant = PAST_INSTANT) {
  return galley.sql(
    `UPDATE cron_schedules SET next_run_at = $2, due_at = $2
     WHERE recipe_id = ANY($1) AND due_at IS NOT NULL`,
    [recipes.map(({ id }) => id), new Date(instant)],
  );
}

async function fire(recipes, instant = undefined) {
  await makeDue(recipes, instant);
  await until(
    async () => !(await galley.sql('SELECT FROM cron_schedules WHERE next_run_at < now()')).length,
  );
}

describe('saving', () => {
  it('shows the next run that the preview gives', async () => {
    const times = { cron_expression: '0 9 * * MON-FRI', timezone: 'Asia/Tokyo' };
    const { next_runs } = await preview(times);

    expect(next_runs).toHaveLength(5);
    expect(await scheduled(times)).toMatchObject({
      next_run_at: next_runs[0],
      schedule_config: { ...times, misfire: 'run_once', overlap: 'allow', enabled: true },
    });
  });

  it.each([
    ['30 2 * * *', '2030-03-09', ['03-09T07:30', '03-10T07:30', '03-11T06:30']],
    ['30 1 * * *', '2030-11-02', ['11-02T05:30', '11-03T05:30', '11-04T06:30']],
  ])('gives %s one run on each night as the clocks change', async (expression, day, times) => {
    const request = { cron_expression: expression, timezone: 'America/New_York', count: 3 };

    expect(await preview({ ...request, from: `${day}T00:00:00Z` })).toEqual({
      next_runs: times.map((time) => `2030-${time}:00.000Z`),
      warnings: [],
    });
  });

  it.each([
    ['@daily', '01-02T00', '01-03T00'],
    ['@Hourly', '01-01T01', '01-01T02'],
    ['0 9 * * 1#1', '01-07T09', '02-04T09'],
    ['0 6 * * 5L', '01-25T06', '02-22T06'],
    ['0 22-2 * * *', '01-01T01', '01-01T02', '01-01T22', '01-01T23', '01-02T00'],
    ['0 9 * * FRI-MON', '01-04T09', '01-05T09', '01-06T09', '01-07T09', '01-11T09'],
    ['0 9 * * Monday', '01-07T09', '01-14T09'],
  ])('takes %s', async (cron_expression, ...times) => {
    const from = '2030-01-01T00:00:00Z';

    expect(await preview({ cron_expression, from, count: times.length })).toEqual({
      next_runs: times.map((time) => `2030-${time}:00:00.000Z`),
      warnings: [],
    });
    expect((await scheduled({ cron_expression, enabled: false })).schedule_config).toMatchObject({
      cron_expression,
    });
  });

  it.each([
    ['*/90 * * * *', 'only at minute 0 of the hour'],
    ['0 */5 * * *', 'at hours 0, 5, 10 … 20 of the day'],
    ['0 0 */14 * *', 'at days 1, 15, 29 of the month'],
  ])('warns that %s fires %s', async (cron_expression, when) => {
    const message = expect.stringContaining(when);

    expect((await preview({ cron_expression })).warnings).toEqual([
      { code: 'uneven_step', param: 'cron_expression', message },
    ]);
    const recipe = await scheduled({ cron_expression, enabled: false });
    expect(recipe.schedule_warnings).toEqual([message]);
  });

  it.each([
    [{ cron_expression: '0 0 31 2 *' }, 'cron_expression', 'never fires'],
    [{ cron_expression: '0 0 0 * * *' }, 'cron_expression', 'five fields'],
    [{ cron_expression: '0 24 * * *' }, 'cron_expression', '"24" as its hour'],
    [{ cron_expression: '*/0 * * * *' }, 'cron_expression', '"*/0" as its minute'],
    [{ cron_expression: '@reboot' }, 'cron_expression', 'one of @yearly'],
    [{ cron_expression: '0 9 * * 1#6' }, 'cron_expression', '"1#6" as its day of week'],
    [{ cron_expression: '0 9 1#1 * *' }, 'cron_expression', '"1#1" as its day of month'],
    [{ cron_expression: '0 25-2 * * *' }, 'cron_expression', '"25-2" as its hour'],
    [{ cron_expression: undefined }, 'cron_expression', 'required'],
    [{ timezone: 'Mars/Olympus' }, 'timezone', 'no known time zone'],
    [{ timezone: 'BST' }, 'timezone', 'IANA'],
    [{ trigger_config: {} }, 'trigger_config', 'does not go with'],
  ])('refuses %o with the cause', async (fields, param, cause) => {
    const draft = await acme.draft(['x'], cron({ cron_expression: HOURLY, ...fields }));

    expect(await acme.refusal('POST', RECIPES, draft)).toMatchObject({
      status: 400,
      param: `schedule_config.${param}`,
      message: expect.stringContaining(cause),
    });
  });

  it("refuses inputs that the schedule's input_data would fail", async () => {
    const { id } = await scheduled({ input_data: { team: 7 } });
    const inputs = { type: 'object', properties: { team: { type: 'string' } } };

    expect((await acme.refusal('PUT', `${RECIPES}/${id}`, { inputs })).param).toBe(
      'schedule_config.input_data.team',
    );
  });
});

describe('firing', () => {
  it('makes up for three hours with one run, or with none', async () => {
    const once = await scheduled({ input_data: { team: 'ops' } }, ['Report for {input.team}']);
    const never = await scheduled({ misfire: 'skip' });
    await fire([once, never], PAST_INSTANT - 2 * HOUR);

    const missed = {
      status: 'skipped',
      code: 'misfire',
      scheduled_for: new Date(PAST_INSTANT - 2 * HOUR).toISOString(),
    };
    const [run, ...others] = await runsOf(once);
    expect([others, await runsOf(never)]).toEqual([[], []]);
    expect(await acme.outcomeOf(run)).toMatchObject({
      triggered_by: 'cron',
      output_data: { final_output: 're: Report for ops' },
    });
    expect(await firesOf(never)).toMatchObject([missed]);
    expect((await firesOf(once)).map(({ status }) => status).sort()).toEqual([
      'accepted',
      'skipped',
    ]);
    expect((await acme.get(`${RECIPES}/${once.id}`)).next_run_at).toBe(once.next_run_at);
  });

  it('never fires the old schedule after a change, even one that a worker has in hand', async () => {
    const recipes = await Promise.all([1, 2, 3, 4, 5].map(() => scheduled()));
    const [changed, disabled, manual, deleted, untouched] = recipes;
    // The worker reads each schedule, and its writes of the runs wait here until after the edits.
    const gate = new pg.Client(galley.env.DATABASE_URL);
    await gate.connect();
    await gate.query('BEGIN; LOCK executions IN SHARE MODE');
    await makeDue(recipes);
    await until(async () => (await leased()) === recipes.length);
    await acme.put(`${RECIPES}/${changed.id}`, cron({ cron_expression: '0 0 29 2 *' }));
    const paused = await acme.put(`${RECIPES}/${disabled.id}`, cron({ enabled: false }));
    await acme.put(`${RECIPES}/${manual.id}`, { schedule_config: { type: 'manual' } });
    await acme.delete(`${RECIPES}/${deleted.id}`);
    await gate.end();
    await fire([]);
    await until(async () => !(await galley.sql(BUSY_WITH_RUNS)).length);

    expect(paused).toMatchObject({ next_run_at: null, ...cron({ cron_expression: HOURLY }) });
    const runs = await Promise.all(recipes.map(runsOf));
    expect(runs.map(({ length }) => length)).toEqual([0, 0, 0, 0, 1]);
    expect(await acme.put(`${RECIPES}/${disabled.id}`, cron({ enabled: true }))).toMatchObject({
      next_run_at: untouched.next_run_at,
    });
  });

  it('skips a time while the last run goes on, if asked to', async () => {
    const release = model.hold('slow');
    const recipes = [await scheduled({ overlap: 'skip' }, ['slow']), await scheduled({}, ['slow'])];
    // An instant of its own for each fire: one that is after the schedule's last real one.
    await fire(recipes, PAST_INSTANT + MINUTE);
    await fire(recipes, PAST_INSTANT + 2 * MINUTE);
    release();
    await acme.outcomeOf((await runsOf(recipes[0]))[0]);
    await fire(recipes, PAST_INSTANT + 3 * MINUTE);

    const [skipping, allowing] = await Promise.all(recipes.map(firesOf));
    expect(skipping.map(({ code }) => code)).toEqual([null, 'overlap', null]);
    expect(allowing.map(({ code }) => code)).toEqual([null, null, null]);
  });

  it('records why a run could not start, and goes on', async () => {
    const agent = await acme.post('/api/agents', { name: 'Idle', agent_type: 'custom' });
    const recipe = await scheduled({}, [{ prompt_template: 'x', agent_id: agent.id }]);
    await fire([recipe]);

    expect(await firesOf(recipe)).toMatchObject([
      { status: 'refused', reason: expect.stringContaining('inactive'), execution_id: null },
    ]);
    expect((await acme.get(`${RECIPES}/${recipe.id}`)).next_run_at).toBe(recipe.next_run_at);
  });

  it('records a spent quota too', async () => {
    const poor = await galley.newWorkspace();
    await galley.sql('UPDATE workspaces SET plan_limits = $2 WHERE id = $1', [
      poor.id,
      { monthly_tokens: 0 },
    ]);
    const recipe = await poor.recipe(['x'], cron({ cron_expression: HOURLY }));
    await fire([recipe]);

    expect((await poor.get(`${RECIPES}/${recipe.id}/cron/fires`)).items).toContainEqual(
      expect.objectContaining({ status: 'refused', code: 'quota_exceeded' }),
    );
  });

  it('starts one run for an instant with three instances, even if it comes due again', async () => {
    const siblings = await Promise.all([galley.sibling(), galley.sibling()]);
    try {
      const recipes = await Promise.all(Array.from({ length: 30 }, () => scheduled()));
      await fire(recipes);
      await fire(recipes);

      const runs = await Promise.all(recipes.map(runsOf));
      expect(runs.map(({ length }) => length)).toEqual(recipes.map(() => 1));
    } finally {
      await Promise.all(siblings.map((sibling) => sibling.stop('SIGKILL')));
    }
  });
});

it('travels disabled', async () => {
  const { id, schedule_config } = await scheduled({ timezone: 'Europe/Oslo', input_data: [1] });
  const copy = await acme.post(`${RECIPES}/import`, await acme.get(`${RECIPES}/${id}/export`));

  expect(copy).toMatchObject({
    schedule_config: { ...schedule_config, enabled: false },
    next_run_at: null,
    warnings: [expect.stringContaining('disabled')],
  });
});
