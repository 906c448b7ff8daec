import { randomUUID } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { reply, startApi } from '../support/api-server.js';
import { withGalley } from '../support/stack.js';
import {
  echo,
  forEach,
  http,
  pathOf,
  repeat,
  resultOf,
  untilAsked,
  waitFor,
} from '../support/steps.js';
import { until } from '../support/until.js';

let galley, model, acme;
withGalley((stack) => ({ galley, model, acme } = stack), { GALLEY_OUTBOUND_ALLOW: '127.0.0.1' });

const start = async (steps, input = {}, fields = {}) =>
  acme.execute(await acme.recipe(steps, fields), input);
const send = (name, key, data, workspace = acme) =>
  workspace.post('/api/events', { name, key, data });

describe('a timer', () => {
  it('holds no worker, and does not count against the time-outs', async () => {
    const run = await start(
      [{ kind: 'wait', seconds: '{input.s}' }, echo('after')],
      { s: '2' },
      { execution_config: { total_timeout: 1, per_step_timeout: 1 } },
    );
    await acme.untilStatus(run, 'waiting');
    expect(
      await galley.sql('SELECT lease_token FROM executions WHERE execution_id = $1', [
        run.execution_id,
      ]),
    ).toEqual([{ lease_token: null }]);

    const ended = await acme.outcomeOf(run);
    expect(resultOf(ended)).toBe('after');
    expect(ended.step_results[0].duration_ms).toBeGreaterThanOrEqual(1990);
  });

  it.each([
    ['2001-01-01T00:00:00+02:00', null],
    ['2030-01-31 09:00', 'invalid_value'],
    ['2999-01-01T00:00:00Z', 'invalid_value'],
  ])('until %s ends with the error %s', async (at, error_code) => {
    expect(
      await acme.outcomeOf(await start([{ kind: 'wait', until: '{input.at}' }], { at })),
    ).toMatchObject({ error_code });
  });
});

describe('an event', () => {
  it('wakes every run that waits for its name and key, in its workspace only', async () => {
    const name = randomUUID();
    const runs = [
      await start([waitFor(name, 7)]),
      await start([waitFor(name, '7')]),
      await start([waitFor(name)]),
    ];
    const other = await start([waitFor(name, 8)]);
    for (const run of [...runs, other]) await acme.untilStatus(run, 'waiting');

    expect((await send(name, 7, 'theirs', await galley.newWorkspace())).woken).toBe(0);
    expect((await send(name, 7, 'ours')).woken).toBe(3);
    for (const run of runs) expect(resultOf(await acme.outcomeOf(run)).data).toBe('ours');
    expect((await acme.execution(other)).status).toBe('waiting');
  });

  it('counts from when the run was accepted, also for its retry', async () => {
    const name = randomUUID();
    let answer;
    const api = await startApi(() =>
      api.requests.length === 1 ? new Promise((resolve) => (answer = resolve)) : {},
    );
    await send(name, 'k', 'too early');
    const run = await start([http('POST', api.url), waitFor(name, 'k')]);
    await api.untilSent('/');
    await send(name, 'k', 'in time');
    answer(reply(400));
    await acme.outcomeOf(run);

    expect(resultOf(await acme.outcomeOf(await acme.post(`${pathOf(run)}/retry`))).data).toBe(
      'in time',
    );
  });

  it('ends one wait of a run, so that the next round takes the next event', async () => {
    const name = randomUUID();
    const run = await start([repeat([waitFor(name, 'k')], { path: 'last.data', equals: 'bye' })]);
    for (const text of ['one', 'two', 'bye']) await send(name, 'k', text);
    await acme.outcomeOf(run);

    const { items } = await acme.get(`${pathOf(run)}/steps`);
    expect(items.slice(1).map((step) => step.structured_output.data)).toEqual([
      'one',
      'two',
      'bye',
    ]);
  });

  it('reaches every item that waits for it, including those that start later', async () => {
    const name = randomUUID();
    const run = await start([forEach([1, 2, 3], [waitFor(name)], { concurrency: 2 })]);
    await acme.untilStatus(run, 'waiting');
    await send(name, undefined, 'go');

    expect(resultOf(await acme.outcomeOf(run)).results.map(({ data }) => data)).toEqual([
      'go',
      'go',
      'go',
    ]);
  });

  it('is never missed when it races its wait', async () => {
    const name = randomUUID();
    const recipe = await acme.recipe([waitFor(name, '{input.key}')]);
    const runs = await Promise.all(
      Array.from({ length: 60 }, async (_, key) => {
        const run = await acme.execute(recipe, { key });
        await send(name, key, key);
        return acme.outcomeOf(run);
      }),
    );

    expect(runs.map((run) => resultOf(run).data)).toEqual(runs.map((_, key) => key));
  });

  it('goes on at once while a parallel step is still at work', async () => {
    const name = randomUUID();
    const release = model.hold('slow');
    const run = await start(
      ['slow', waitFor(name, 1), echo('{steps.s2.output.data}')],
      {},
      { execution_config: { mode: 'parallel' } },
    );
    await until(async () => (await acme.execution(run)).step_results[1]?.status === 'waiting');
    await send(name, 1, 'now');

    await until(async () => (await acme.execution(run)).step_results[2]?.output === 'now');
    release();
    expect((await acme.outcomeOf(run)).status).toBe('completed');
    expect(model.callsFor('slow')).toHaveLength(1);
  });

  it('times out without failing, and refuses to wait without its key', async () => {
    const inputs = { type: 'object', properties: { key: {} } };

    expect(
      resultOf(await acme.outcomeOf(await start([waitFor('none', 1, { timeout_seconds: 1 })]))),
    ).toEqual({ timed_out: true, data: null });
    expect(
      (await acme.outcomeOf(await start([waitFor('none', '{key}')], {}, { inputs }))).error_code,
    ).toBe('invalid_value');
  });
});

describe('a person', () => {
  const human = (fields = {}) => ({
    kind: 'human',
    message: 'Refund?',
    value: { amount: 500 },
    ...fields,
  });

  it('may edit the value within its schema, and ten at once make one decision', async () => {
    const output_schema = { type: 'object', properties: { amount: { type: 'number' } } };
    const run = await start([human({ output_schema })]);
    const [{ id }] = await untilAsked(acme, run);
    const approve = (amount) =>
      acme.send('POST', `/api/approvals/${id}/approve`, { value: { amount } });
    expect((await approve('five')).body.error.param).toBe('value.amount');

    const answers = await Promise.all(Array.from({ length: 10 }, (_, amount) => approve(amount)));
    const [won, ...others] = answers.sort((a, b) => a.status - b.status);
    expect(others.map(({ status }) => status)).toEqual(Array(9).fill(409));
    expect(resultOf(await acme.outcomeOf(run))).toEqual(won.body.value);
    expect(await acme.get(`/api/approvals/${id}`)).toMatchObject({
      status: 'approved',
      original: { amount: 500 },
      decided_by_name: expect.not.stringContaining('api_key:'),
    });
  });

  it('fails the step by rejecting it, or by not answering', async () => {
    const rejected = await start([
      human({ error_handling: 'continue' }),
      echo('{steps.s1.status} [{steps.s1.output}]'),
    ]);
    await acme.post(`/api/approvals/${(await untilAsked(acme, rejected))[0].id}/reject`, {
      comment: 'No',
    });
    const late = await acme.outcomeOf(await start([human({ timeout_seconds: 1 })]));
    const [expired] = (await acme.get(`/api/approvals?execution_id=${late.execution_id}`)).items;

    expect(resultOf(await acme.outcomeOf(rejected))).toBe('failed []');
    expect([late.error_code, expired.status]).toEqual(['approval_timeout', 'expired']);
    expect((await acme.send('POST', `/api/approvals/${expired.id}/approve`, {})).status).toBe(409);
  });

  it('sees what a step will do before approving it', async () => {
    const api = await startApi();
    const run = await start(
      [
        http(
          'POST',
          `${api.url}/refunds`,
          { body: { amount: '{input.amount}' } },
          { requires_approval: true },
        ),
      ],
      { amount: 5 },
    );
    const [approval] = await untilAsked(acme, run);
    const request = { method: 'POST', url: `${api.url}/refunds`, body: { amount: 5 } };

    expect(approval).toMatchObject({ kind: 'step', arguments: request });
    expect((await acme.execution(run)).step_results).toMatchObject([
      { status: 'waiting', input: request, waiting_for: { type: 'approval' } },
    ]);
    expect(
      (await acme.send('POST', `/api/approvals/${approval.id}/approve`, { arguments: {} })).status,
    ).toBe(400);
    expect(api.requests).toEqual([]);
    await acme.post(`/api/approvals/${approval.id}/approve`);
    expect((await acme.outcomeOf(run)).step_results[0].approval.approved).toBe(true);
    expect(api.requests).toHaveLength(1);
  });

  it('has a time limit to approve a step, and none of it is run', async () => {
    const run = await acme.outcomeOf(
      await start([
        { prompt_template: 'unapproved', requires_approval: true, approval_timeout_seconds: 1 },
      ]),
    );

    expect(run.error_code).toBe('approval_timeout');
    expect(model.callsFor('unapproved')).toEqual([]);
  });
});
