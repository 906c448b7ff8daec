import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { withGalley } from '../support/stack.js';
import { until } from '../support/until.js';
import { RECIPES } from '../support/workspace.js';

let acme, galley, model;
withGalley((stack) => ({ acme, galley, model } = stack), { GALLEY_LEASE_SECONDS: '2' });

const pathOf = ({ id }) => `/api/agents/${id}`;
const setStatus = (agent, status) => acme.put(pathOf(agent), { status });
const stop = (agent, shutdown_type) => acme.post(`${pathOf(agent)}/stop`, { shutdown_type });
const untilAgent = (agent, wanted) =>
  until(async () => {
    const status = await acme.get(`${pathOf(agent)}/status`);
    return status.status === wanted && status;
  }, `an agent to be ${wanted}`);

/** An agent, and a run of two steps that is in the middle of its first. */
async function inFlight(name, second = {}) {
  const agent = await acme.agent();
  const recipe = await acme.recipe([
    { agent_id: agent.id, prompt_template: `${name} one` },
    { agent_id: agent.id, prompt_template: `${name} two`, ...second },
  ]);
  const release = model.hold(`${name} one`);
  const run = await acme.execute(recipe);
  await model.untilCalled(`${name} one`);
  return { agent, recipe, run, release };
}

const refusedRun = (recipe) => acme.refusal('POST', `${RECIPES}/${recipe.id}/execute`);

/** The table of docs/agents.md, by status. */
const TABLE = Object.fromEntries(
  [
    ...readFileSync('docs/agents.md', 'utf8').matchAll(
      /^\| `(\w+)` +\| (\w+) +\| (go on|freeze|fail) +\| (.*?) +\|$/gm,
    ),
  ].map(([, status, newRuns, runs, next]) => [status, { newRuns, runs, next: next.split(', ') }]),
);

it('allows just the changes that the docs list, for every pair of statuses', async () => {
  const statuses = Object.keys(TABLE);
  expect(statuses).toHaveLength(7);
  const agent = await acme.agent();
  for (const from of statuses) {
    for (const to of statuses) {
      for (const status of new Set(['inactive', 'active', from])) await setStatus(agent, status);
      if (from === 'inactive') await setStatus(agent, from);
      const answer = await acme.send('PUT', pathOf(agent), { status: to });
      const isLegal = from === to || TABLE[from].next.includes(to);
      expect([from, to, answer.status]).toEqual([from, to, isLegal ? 200 : 409]);
      expect((await acme.get(pathOf(agent))).status).toBe(isLegal ? to : from);
    }
  }
  expect((await acme.refusal('PUT', pathOf(agent), { status: 'asleep' })).status).toBe(400);
});

it.concurrent.each(Object.entries(TABLE))(
  'gives %s its effect on runs',
  async (status, { newRuns, runs }) => {
    const { agent, recipe, run, release } = await inFlight(`as ${status}`);
    await setStatus(agent, status);
    const second = await acme.send('POST', `${RECIPES}/${recipe.id}/execute`);
    const direct = await acme.send('POST', `${pathOf(agent)}/execute`, { input: 'now' });
    release();

    expect(second.status).toBe(newRuns === 'accepted' ? 202 : 409);
    expect(direct.status).toBe(status === 'active' ? 200 : 400);
    const after = await acme.untilStatus(run, 'completed', 'waiting', 'failed');
    expect(after.status).toBe({ 'go on': 'completed', freeze: 'waiting', fail: 'failed' }[runs]);
  },
);

describe('a stop', () => {
  it('aborts the call in flight when it is immediate, also in another process', async () => {
    const { agent, run } = await inFlight('halt');
    const other = await galley.sibling();
    try {
      await other.as(acme.key).post(`${pathOf(agent)}/stop`, { shutdown_type: 'immediate' });
    } finally {
      await other.stop('SIGKILL');
    }

    expect((await acme.outcomeOf(run)).error_message).toContain('was stopped');
    await until(() => model.callsFor('halt one')[0].aborted);
    expect(model.callsFor('halt two')).toEqual([]);
  });

  it('lets a run under way finish when it is graceful, and takes no new one', async () => {
    const { agent, recipe, run, release } = await inFlight('wind');

    expect(await stop(agent, 'graceful')).toMatchObject({
      status: 'active',
      shutdown_type: 'graceful',
    });
    expect((await refusedRun(recipe)).message).toContain('stopping');
    release();

    expect((await acme.outcomeOf(run)).status).toBe('completed');
    const { history } = await untilAgent(agent, 'inactive');
    expect(history).toMatchObject([
      {
        from_status: 'active',
        to_status: 'inactive',
        changed_by: expect.stringMatching(/^api_key/),
      },
      { from_status: 'inactive', to_status: 'active' },
    ]);
  });

  it('does not wait for an approval when it is graceful', async () => {
    const { agent, run, release } = await inFlight('brisk', { requires_approval: true });
    await stop(agent, 'graceful');
    release();

    await untilAgent(agent, 'inactive');
    expect((await acme.execution(run)).status).toBe('waiting');
  });

  it('is called off by a start', async () => {
    const { agent, run, release } = await inFlight('undo');
    await stop(agent, 'graceful');
    await acme.post(`${pathOf(agent)}/start`);
    release();
    await acme.outcomeOf(run);
    await sleep(1300);

    expect(await acme.get(pathOf(agent))).toMatchObject({ status: 'active', shutdown_type: null });
  });
});

it('keeps a scheduled stop and a pause through kill -9, and then starts auto_start agents', async () => {
  const scheduled = await inFlight('later', { requires_approval: true });
  const paused = await inFlight('pause');
  await stop(scheduled.agent, 'scheduled');
  await setStatus(paused.agent, 'paused');
  const acceptedMeanwhile = await acme.execute(paused.recipe);
  for (const { run, release } of [scheduled, paused]) {
    release();
    await acme.untilStatus(run, 'waiting');
  }
  await acme.untilStatus(acceptedMeanwhile, 'waiting');
  const sleeper = await acme.post('/api/agents', {
    name: 'Early bird',
    agent_type: 'custom',
    auto_start: true,
  });
  expect((await acme.refusal('POST', `${pathOf(paused.agent)}/stop`)).message).toContain('paused');

  await galley.killAndRestart();

  expect([sleeper.status, (await acme.get(pathOf(sleeper))).status]).toEqual([
    'inactive',
    'active',
  ]);
  expect((await acme.get(pathOf(scheduled.agent))).shutdown_type).toBe('scheduled');
  await acme.post(`${RECIPES}/executions/${scheduled.run.execution_id}/approve`);
  expect((await acme.outcomeOf(scheduled.run)).status).toBe('completed');
  await untilAgent(scheduled.agent, 'inactive');

  expect((await acme.execution(paused.run)).step_results).toMatchObject([
    { status: 'completed' },
    { status: 'pending', frozen: true, attempts: 0 },
  ]);
  expect(model.callsFor('pause')).toHaveLength(1);
  await setStatus(paused.agent, 'active');
  for (const run of [paused.run, acceptedMeanwhile]) {
    expect((await acme.outcomeOf(run)).status).toBe('completed');
  }
  expect(model.callsFor('pause')).toHaveLength(4);
});

it('loses no run to a pause that ends as the run freezes', async () => {
  const agent = await acme.agent();
  const recipe = await acme.recipe(
    [1, 2, 3].map(() => ({ agent_id: agent.id, prompt_template: 'flip' })),
  );
  const runs = [];
  for (let round = 0; round < 10; round++) {
    await setStatus(agent, 'paused');
    const [run] = await Promise.all([acme.execute(recipe), setStatus(agent, 'active')]);
    runs.push(run);
  }

  for (const run of runs) expect((await acme.outcomeOf(run)).status).toBe('completed');
  expect(model.callsFor('flip')).toHaveLength(30);
});

it('freezes between two rounds of tools, and repeats neither', async () => {
  const agent = await acme.agent({ tools: ['search_documents'] });
  const search = { tool_calls: [['search_documents', { query: 'x' }]] };
  model.on('Rounds', async () => (await setStatus(agent, 'paused')) && search, 'Done.');
  const run = await acme.execute(
    await acme.recipe([{ agent_id: agent.id, prompt_template: 'Rounds' }]),
  );
  await acme.untilStatus(run, 'waiting');
  await setStatus(agent, 'active');

  expect((await acme.outcomeOf(run)).step_results).toMatchObject([
    { output: 'Done.', attempts: 1, usage: { total_tokens: 30 } },
  ]);
  expect(model.callsFor('Rounds')).toHaveLength(2);
});

it('shows the impact of a change, and keeps history when deletion is forced', async () => {
  const { agent, recipe, run } = await inFlight('impact');
  const asker = await acme.agent({ name: 'Asker', tools: [`agent:${agent.id}`] });

  expect(await acme.get(`${pathOf(agent)}/impact?status=inactive`)).toMatchObject({
    recipes: [{ id: recipe.id }],
    active_executions: 1,
    queued_executions: 0,
    dependent_agents: [{ id: asker.id, name: 'Asker' }],
    recommendations: ['1 run would fail', '1 recipe would refuse', '1 agent'].map((text) => ({
      message: expect.stringContaining(text),
    })),
  });
  expect((await acme.refusal('DELETE', pathOf(agent))).message).toMatch(/Test recipe.*Asker/);
  await acme.delete(`${pathOf(agent)}?force=true`);

  expect((await acme.outcomeOf(run)).status).toBe('failed');
  expect((await acme.get(pathOf(asker))).tools).toEqual([]);
  expect((await refusedRun(recipe)).message).toContain('deleted');
});

it('keeps a heartbeat, and goes into error when that fails', async () => {
  const [well, ill] = [await acme.agent(), await acme.agent({ model: { model: 'broken' } })];
  model.on('Answer with the word OK', ({ body }) =>
    body.model === 'broken' ? { status: 404 } : 'OK',
  );
  const heartbeat = { enabled: true, failure_threshold: 1 };
  for (const agent of [well, ill]) await acme.put(`${pathOf(agent)}/config`, { heartbeat });

  expect((await untilAgent(ill, 'error')).history[0].reason).toContain('404');
  const beat = await until(async () => (await acme.get(`${pathOf(well)}/status`)).last_heartbeat);
  expect(beat).toMatchObject({ error: null, failures: 0 });
  expect((await acme.refusal('POST', `${pathOf(ill)}/start`)).message).toContain('maintenance');
});

it("counts only the workspace's own agents", async () => {
  const other = await galley.newWorkspace();
  await other.agent({ agent_type: 'data_analyst' });

  expect(await other.get('/api/agents/stats')).toMatchObject({
    total_agents: 1,
    by_status: { active: 1, paused: 0 },
    by_type: { data_analyst: 1, custom: 0 },
  });
});
