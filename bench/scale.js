// Does a full database slow Galley down? And what do 5,000 runs in flight take?
//   npm run bench:scale -- [history|flight]
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { describeMachine, inParallel, median, residentMegabytes } from './support/measure.js';
import { startModel } from './support/model.js';
import { embeddedPostgresIn, scratchFolder, startGalley } from './support/processes.js';
import { runnerAt, THREE_STEPS } from './support/workload.js';

const WORKSPACES = 1000;
const PAST_RUNS_EACH = 1000;
const IN_FLIGHT = 5000;
const LISTS = [
  'workflow-recipes/executions?limit=20',
  'workflow-recipes/executions?status=failed',
  'workflow-recipes',
  'agents/stats',
  'workspaces/current/usage',
  'workspaces/current/audit?limit=20',
  'documents/search?query=note',
];

async function tenantOf(galley) {
  const workspace = await galley.newWorkspace();
  const { webhook_url } = await workspace.addRecipe(THREE_STEPS, {
    schedule_config: { type: 'trigger' },
  });
  return { ...workspace, address: `${webhook_url}?wait=60` };
}

/** Copies each workspace's one real run, with its steps, under ids as scattered as real ones. */
async function multiplyRuns(postgres) {
  const idOf = `'exec-' || left(md5(execution_id || n), 12)`;
  for (const table of ['executions', 'execution_steps']) {
    const [{ rest }] = await postgres.query(`
      SELECT string_agg(column_name, ',') AS rest FROM information_schema.columns
      WHERE table_name = '${table}' AND column_name NOT IN ('id', 'execution_id')`);
    await postgres.query(`
      SET session_replication_role = replica;
      INSERT INTO ${table} (execution_id, ${rest})
      SELECT ${idOf}, ${rest} FROM generate_series(1, ${PAST_RUNS_EACH}) n, ${table}`);
  }
  await postgres.query('VACUUM ANALYZE');
  await postgres.query('CHECKPOINT');
}

async function measureHistory() {
  const model = await startModel();
  const folder = scratchFolder();
  const [empty, full] = [
    await startGalley(model.env),
    await startGalley({ ...model.env, GALLEY_DATA_DIR: folder }),
  ];
  try {
    const many = [];
    await inParallel(WORKSPACES, 8, async () => many.push(await tenantOf(full)));
    const everyone = runnerAt(many.map(({ address }) => address));
    await inParallel(WORKSPACES, 32, everyone.run);
    await multiplyRuns(embeddedPostgresIn(folder));
    const sides = [
      { name: 'Empty database', ...runnerAt([(await tenantOf(empty)).address]) },
      { name: 'Full, one workspace at work', ...runnerAt([many[0].address]) },
      { name: `Full, all ${WORKSPACES} taking turns`, ...everyone },
    ].map((side) => ({ ...side, rates: [] }));
    for (const { run } of sides) await inParallel(2000, 32, run);
    for (let round = 0; round < 3; round++) {
      for (const { run, rates } of round % 2 ? sides.toReversed() : sides)
        rates.push((await inParallel(2000, 32, run)).perSecond);
    }
    for (const { name, rates } of sides) {
      console.log(
        `${name}: ${median(rates).toFixed(0)} runs/s, ${(median(rates) / median(sides[0].rates)).toFixed(2)}×`,
      );
    }
    const newcomers = [await tenantOf(empty), await tenantOf(full)];
    for (const path of LISTS) {
      const times = [];
      for (const { call } of newcomers)
        times.push(
          (await inParallel(100, 1, () => call('GET', `/api/${path}`))).medianMs.toFixed(1),
        );
      console.log(
        `A new workspace's ${path}: ${times[0]} ms, and ${times[1]} ms in the full database`,
      );
    }
  } finally {
    await Promise.all([empty.stop(), full.stop()]);
  }
}

async function measureFlight() {
  const calls = { open: 0, most: 0 };
  const model = await startModel(async () => {
    calls.most = Math.max(calls.most, ++calls.open);
    await sleep(10_000);
    calls.open--;
  });
  const galley = await startGalley({ ...model.env, GALLEY_WORKER_CONCURRENCY: '6000' });
  try {
    const { address, call } = await tenantOf(galley);
    let peak = 0;
    const watch = setInterval(() => (peak = Math.max(peak, residentMegabytes(galley.pid))), 500);
    await inParallel(IN_FLIGHT, 64, (n) =>
      call('POST', address.split('?')[0], { text: `event ${n}` }),
    );
    const countOf = async (status) =>
      (await call('GET', `/api/workflow-recipes/executions?status=${status}&limit=1`)).total;
    while ((await countOf('running')) + (await countOf('pending')) > 0) await sleep(1000);
    clearInterval(watch);
    assert.deepEqual([await countOf('completed'), model.calls], [IN_FLIGHT, 3 * IN_FLIGHT]);
    console.log(
      `With ${calls.most} calls in flight at once, the Node process peaked at ${peak.toFixed(0)} MB.`,
    );
  } finally {
    await galley.stop();
  }
}

console.log(describeMachine());
if (process.argv[2] !== 'flight') await measureHistory();
if (process.argv[2] !== 'history') await measureFlight();
process.exit(0);
