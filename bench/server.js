// Server mode, where every run crosses BullMQ on Redis, against DBOS with its queue.
import assert from 'node:assert/strict';
import { Services } from '../scripts/services.js';
import { describeMachine, inParallel, median } from './support/measure.js';
import { startModel } from './support/model.js';
import { scratchFolder, SECRET_KEY, startGalley, startServer } from './support/processes.js';
import { runnerAt, THREE_STEPS } from './support/workload.js';

/** DBOS polls for queued work and for results, so with few at a time it would mostly wait. */
const AT_A_TIME = 256;
const RUNS_A_ROUND = 2000;

console.log(describeMachine());
const model = await startModel();
const services = await Services.start();
const { DATABASE_DIRECT_URL: DATABASE_URL, REDIS_URL } = services.newDatabase();
const env = {
  ...model.env,
  DATABASE_URL,
  REDIS_URL,
  GALLEY_SECRET_KEY: SECRET_KEY,
  GALLEY_DATA_DIR: scratchFolder(),
  GALLEY_WORKER_CONCURRENCY: '300',
};
const [api, worker] = [
  await startGalley(env, ['--role', 'api']),
  await startGalley(env, ['--role', 'worker']),
];
const dbos = await startServer(new URL('support/dbos-server.js', import.meta.url), ['queued'], {
  ...model.env,
  DATABASE_URL: services.urls.superuser,
});
const { webhook_url } = await (
  await api.newWorkspace()
).addRecipe(THREE_STEPS, { schedule_config: { type: 'trigger' } });
const engines = [
  { name: 'Galley, one API and one worker', ...runnerAt([`${webhook_url}?wait=60`]), rates: [] },
  { name: 'DBOS with its queue', ...runnerAt([`${dbos.url}/webhook`]), rates: [] },
];
try {
  for (const { run } of engines) await inParallel(1000, AT_A_TIME, run);
  for (let round = 0; round < 3; round++) {
    for (const { run, rates } of round % 2 ? engines.toReversed() : engines)
      rates.push((await inParallel(RUNS_A_ROUND, AT_A_TIME, run)).perSecond);
  }
  assert.equal(model.calls, 3 * (engines[0].runs() + engines[1].runs()));
} finally {
  await Promise.all([api, worker, dbos].map(({ stop }) => stop()));
  await services.stop();
}
for (const { name, rates } of engines)
  console.log(`${name}: ${median(rates).toFixed(0)} runs/s (${rates.map(Math.round).join(', ')})`);
process.exit(0);
