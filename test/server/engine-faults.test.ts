import { connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { Galley, newDatabase } from '../support/galley.js';
import { listen } from '../support/listen.js';
import { startReceiver } from '../support/receiver.js';
import { withGalley } from '../support/stack.js';
import { until } from '../support/until.js';
import { RECIPES } from '../support/workspace.js';

let galley, model;
withGalley((stack) => ({ galley, model } = stack), {
  GALLEY_OUTBOUND_ALLOW: '127.0.0.1',
  GALLEY_LEASE_SECONDS: '3',
});

const PARALLEL = { execution_config: { mode: 'parallel', memory_isolation: 'isolated' } };
const callsCounted = async (workspace) =>
  (await workspace.get('/api/workspaces/current/usage')).total.calls;

/** Makes every insert into these tables fail with that SQLSTATE, until the function that it returns is called. */
async function failInserts(tables, sqlState) {
  await galley.sql(`
    CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$
    BEGIN RAISE 'refused by the test' USING ERRCODE = '${sqlState}'; END $$;
    ${tables.map((table) => `CREATE TRIGGER refuse BEFORE INSERT ON ${table} EXECUTE FUNCTION refuse();`).join('')}`);
  const mend = () => galley.sql('DROP FUNCTION IF EXISTS refuse CASCADE');
  onTestFinished(mend);
  return mend;
}

it('keeps results while Postgres reports a full disk, and says so', async () => {
  const acme = await galley.newWorkspace();
  const recipe = await acme.recipe(Array(5).fill('Disk'), PARALLEL);
  const release = model.hold('Disk');
  const run = await acme.execute(recipe);
  await model.untilCalled('Disk', 5);
  const freeSpace = await failInserts(['executions', 'execution_steps'], '53100');
  release();
  // Longer than a lease, after which a dropped result would be paid for again.
  await sleep(5000);

  const full = { status: 503, message: expect.stringContaining('disk is full') };
  expect(await acme.refusal('POST', `${RECIPES}/${recipe.id}/execute`, {})).toMatchObject(full);
  expect(await galley.as().refusal('GET', '/health/ready')).toMatchObject(full);
  await freeSpace();
  expect((await acme.outcomeOf(run)).status).toBe('completed');
  expect([model.callsFor('Disk').length, await callsCounted(acme)]).toEqual([5, 5]);
  await until(async () => (await galley.as().send('GET', '/health/ready')).status === 200);
});

it('fails a step whose answer nests 20,000 deep, with the cause', async () => {
  const acme = await galley.newWorkspace();
  const agent = await acme.agent({ tools: ['search_documents'] });
  const deep = '['.repeat(20_000) + ']'.repeat(20_000);
  const call = `{"id":"a","type":"function","function":{"name":"search_documents","arguments":${deep}}}`;
  model.on('Deep', {
    status: 200,
    body: `{"choices":[{"message":{"role":"assistant","tool_calls":[${call}]}}]}`,
  });

  const run = await acme.outcomeOf(
    await acme.execute(await acme.recipe([{ agent_id: agent.id, prompt_template: 'Deep' }])),
  );

  expect(run).toMatchObject({ status: 'failed', error_message: expect.stringMatching(/nest/) });
  expect(model.callsFor('Deep')).toHaveLength(1);
});

it("keeps its siblings' answers and usage when a step meets an internal error", async () => {
  const acme = await galley.newWorkspace();
  const agent = await acme.agent({ tools: ['search_documents'] });
  await failInserts(['execution_calls'], 'XX000');
  model.on('Buggy', { tool_calls: [['search_documents', { query: 'x' }]] });
  const release = model.hold('Sibling');
  const run = await acme.execute(
    await acme.recipe([{ agent_id: agent.id, prompt_template: 'Buggy' }, 'Sibling'], PARALLEL),
  );
  await until(() => galley.output.includes('refused by the test'));
  release();

  expect(await acme.outcomeOf(run)).toMatchObject({
    error_code: 'internal_error',
    step_results: [{ status: 'failed' }, { output: 're: Sibling' }],
  });
  expect([model.callsFor('Sibling').length, await callsCounted(acme)]).toEqual([1, 2]);
});

it('counts usage once when a checkpoint commits while its connection drops', async () => {
  const url = new URL(await newDatabase());
  const { hostname, port } = url;
  let sends = 0;
  const proxy = createServer((client) => {
    const server = connect(port, hostname);
    let isDoomed = false;
    client.on('data', (bytes) => {
      isDoomed ||= bytes.includes('re: Dropped') && sends++ === 0;
      server.write(bytes);
    });
    // The round trip ends with ReadyForQuery, which Postgres sends after the commit.
    server.on('data', (bytes) =>
      !isDoomed ? client.write(bytes) : bytes.includes('Z\0\0\0\x05') && client.destroy(),
    );
    for (const [one, other] of [
      [client, server],
      [server, client],
    ])
      one.on('error', () => {}).on('close', () => other.destroy());
  });
  await listen(proxy, 0);
  url.port = proxy.address().port;
  const own = await Galley.start({ ...model.env, DATABASE_URL: url.href });
  onTestFinished(() => own.stop('SIGKILL').then(() => proxy.close()));
  const acme = await own.newWorkspace();

  const run = await acme.run(await acme.recipe(['Dropped']));

  expect(run.status).toBe('completed');
  expect(sends, 'the checkpoint was sent again').toBeGreaterThan(1);
  expect(await callsCounted(acme)).toBe(1);
});

it('runs an approved step while another one backs off', async () => {
  const acme = await galley.newWorkspace();
  model.on('Backs off', { status: 500 });
  const steps = ['Backs off', 'Approved'].map((prompt_template) => ({
    prompt_template,
    requires_approval: true,
  }));
  const run = await acme.execute(
    await acme.recipe(steps, {
      execution_config: { mode: 'parallel', retry_delay: 300_000, total_timeout: 330 },
    }),
  );
  const approve = (step_id) =>
    acme.post(`${RECIPES}/executions/${run.execution_id}/approve`, { step_id });
  await acme.untilStatus(run, 'waiting');
  await approve('s1');
  await until(async () => (await acme.execution(run)).step_results[0].retry_at);

  await approve('s2');

  await until(async () => (await acme.execution(run)).step_results[1].status === 'completed');
  expect(model.callsFor('Backs off')).toHaveLength(1);
});

it("holds a suspended workspace's webhooks until the suspension ends", async () => {
  const acme = await galley.newWorkspace();
  const receiver = await startReceiver();
  await acme.post('/api/webhook-endpoints', { url: receiver.url, events: ['execution.completed'] });
  const suspend = (suspended) =>
    galley.operator.put(`/api/admin/workspaces/${acme.id}`, { suspended });
  const release = model.hold('Suspended');
  await acme.execute(await acme.recipe(['Suspended']));
  await model.untilCalled('Suspended');
  await suspend(true);
  release();
  await until(
    async () =>
      (await galley.sqlIn(acme, 'SELECT FROM event_deliveries WHERE revision > 1')).length > 0,
  );
  expect(receiver.requests).toEqual([]);

  await suspend(false);
  await galley.sqlIn(acme, 'UPDATE event_deliveries SET due_at = now()');
  await receiver.untilSent(1);
});
