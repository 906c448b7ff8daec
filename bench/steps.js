// What loops and waits cost.
//   npm run bench:steps -- [loops|waits]
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { describeMachine, inParallel, median, residentMegabytes } from './support/measure.js';
import { embeddedPostgresIn, scratchFolder, startGalley } from './support/processes.js';

const RECIPES = '/api/workflow-recipes';
const WAITING_RUNS = 100_000;
const IDLE_SECONDS = 20;

let onRequest = () => undefined;
const api = createServer((request, response) => {
  onRequest();
  response.end(request.url.slice(1));
});
await once(api.listen(0, '127.0.0.1').unref(), 'listening');
const callTo = (path) => ({
  step_id: 'call',
  order: 2,
  kind: 'http',
  request: { method: 'GET', url: `http://127.0.0.1:${api.address().port}/${path}` },
});

async function withGalley(measure) {
  const folder = scratchFolder();
  const galley = await startGalley({ GALLEY_DATA_DIR: folder, GALLEY_OUTBOUND_ALLOW: '127.0.0.1' });
  try {
    const { call } = await galley.newWorkspace();
    const addRecipe = async (...steps) =>
      (await call('POST', RECIPES, { name: 'Bench', steps })).id;
    return await measure({ galley, call, addRecipe, postgres: embeddedPostgresIn(folder) });
  } finally {
    await galley.stop();
  }
}

async function measureLoops({ galley, call, addRecipe }) {
  const loop = {
    step_id: 'each',
    order: 1,
    kind: 'for_each',
    items: '{input}',
    concurrency: 10,
    steps: [callTo('{item.id}')],
  };
  const recipe = await addRecipe(loop);
  let megabytes = 0;
  const watch = setInterval(
    () => (megabytes = Math.max(megabytes, residentMegabytes(galley.pid))),
    500,
  );
  async function secondsFor(length) {
    const input_data = Array.from({ length }, (_, id) => ({
      id,
      name: `Lead number ${id}`,
      email: `lead${id}@example.com`,
    }));
    const run = await call('POST', `${RECIPES}/${recipe}/execute?wait=600`, { input_data });
    assert.deepEqual(
      run.output_data.structured_output.results.map(({ body }) => Number(body)),
      input_data.map(({ id }) => id),
    );
    return run.total_duration_ms / 1000;
  }
  await secondsFor(2000);
  const small = median([await secondsFor(1000), await secondsFor(1000), await secondsFor(1000)]);
  const large = await secondsFor(10_000);
  clearInterval(watch);
  console.log(
    `1,000 items: ${small} s. 10,000: ${large} s, ${(large / small).toFixed(1)} times as long. Peak: ${Math.round(megabytes)} MB.`,
  );
  return large / small <= 12 && megabytes < 400;
}

/** The share of one core, in percent, that the processes use while nothing is asked of them. */
async function idlePercent(galley, postgres) {
  const backends = execFileSync('pgrep', ['-P', String(postgres.pid())])
    .toString()
    .trim()
    .split('\n');
  const ticksOf = (pid) => {
    try {
      const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
      return Number(fields[11]) + Number(fields[12]);
    } catch {
      return undefined;
    }
  };
  const pids = [galley.pid, ...backends];
  const before = pids.map(ticksOf);
  await sleep(IDLE_SECONDS * 1000);
  const ticks = pids
    .map((pid, index) => ticksOf(pid) - before[index] || 0)
    .reduce((sum, n) => sum + n);
  return ticks / IDLE_SECONDS;
}

async function measureWaits({ galley, call, addRecipe, postgres }) {
  const recipe = await addRecipe(
    { step_id: 'wait', order: 1, kind: 'wait', event: { name: 'go', key: '{input.key}' } },
    callTo('woken'),
  );
  // The first seconds after a start are not idle.
  await sleep(30_000);
  const empty = await idlePercent(galley, postgres);
  await inParallel(WAITING_RUNS, 32, (key) =>
    call('POST', `${RECIPES}/${recipe}/execute`, { input_data: { key } }),
  );
  while ((await call('GET', `${RECIPES}/executions?status=waiting&limit=1`)).total < WAITING_RUNS)
    await sleep(500);
  // Postgres would do this by itself, in the middle of the measurement.
  await postgres.query('VACUUM ANALYZE');
  await postgres.query('CHECKPOINT');
  await sleep(15_000);
  const full = await idlePercent(galley, postgres);

  const times = [];
  for (let key = 0; key < WAITING_RUNS; key += WAITING_RUNS / 100) {
    const called = new Promise((resolve) => (onRequest = () => resolve(performance.now())));
    const sentAt = performance.now();
    assert.equal((await call('POST', '/api/events', { name: 'go', key })).woken, 1);
    times.push((await called) - sentAt);
    await sleep(20);
  }
  console.log(
    `Idle: ${empty.toFixed(1)}% of a core with no run, and ${full.toFixed(1)}% with ${WAITING_RUNS} waiting.`,
  );
  console.log(
    `From an event to its run's next request: ${median(times).toFixed(0)} ms at the median, ${Math.max(...times).toFixed(0)} ms at worst of ${times.length}.`,
  );
  return full - empty < 1 && median(times) < 50;
}

console.log(describeMachine());
let passed = true;
for (const [name, measure] of Object.entries({ loops: measureLoops, waits: measureWaits })) {
  if (name.includes(process.argv[2] ?? '')) passed = (await withGalley(measure)) && passed;
}
process.exit(passed ? 0 : 1);
