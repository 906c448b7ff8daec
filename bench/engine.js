// Galley against DBOS: a webhook, three checkpointed calls to an instant model, and the result.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { describeMachine, inParallel, median, residentMegabytes } from './support/measure.js';
import { startModel } from './support/model.js';
import { scratchFolder, startGalley, startServer } from './support/processes.js';
import { runnerAt, THREE_STEPS } from './support/workload.js';

const AT_A_TIME = 32;
const ROUNDS = 3;
const WARM_UP_RUNS = 1000;
const RUNS_A_ROUND = 2000;
const LONE_RUNS = 200;

console.log(describeMachine());
const model = await startModel();

const env = { ...model.env, GALLEY_DATA_DIR: scratchFolder() };
const first = await startGalley(env);
await first.stop();
const galley = await startGalley(env);
await sleep(10_000);
const idleMegabytes = residentMegabytes(galley.pid);

const workspace = await galley.newWorkspace();
const recipe = await workspace.addRecipe(THREE_STEPS, { schedule_config: { type: 'trigger' } });
const dbos = await startServer(new URL('support/dbos-server.js', import.meta.url), [], {
  ...model.env,
  DATA_DIR: scratchFolder(),
});

const ceiling = await startServer(
  new URL('support/dbos-server.js', import.meta.url),
  ['unstored'],
  model.env,
);

const engineAt = (name, address) => ({ name, ...runnerAt([address]), rates: [], alone: [] });
const engines = [
  engineAt('Galley', `${recipe.webhook_url}?wait=60`),
  engineAt('DBOS', `${dbos.url}/webhook`),
  engineAt('Nothing stored', `${ceiling.url}/webhook`),
];
try {
  for (const { run } of engines) await inParallel(WARM_UP_RUNS, AT_A_TIME, run);
  for (let round = 0; round < ROUNDS; round++) {
    for (const { run, rates, alone } of round % 2 ? engines.toReversed() : engines) {
      rates.push((await inParallel(RUNS_A_ROUND, AT_A_TIME, run)).perSecond);
      alone.push((await inParallel(LONE_RUNS, 1, run)).medianMs);
    }
  }
  const stored = await workspace.call(
    'GET',
    '/api/workflow-recipes/executions?status=completed&limit=1',
  );
  assert.equal(stored.total, engines[0].runs());
  assert.equal(model.calls, 3 * engines.length * engines[0].runs());
} finally {
  await Promise.all([galley.stop(), dbos.stop(), ceiling.stop()]);
}

for (const { name, rates, alone } of engines) {
  const rounds = rates.map(Math.round).join(', ');
  console.log(
    `${name}: ${median(rates).toFixed(0)} runs/s (${rounds}); one alone ${median(alone).toFixed(1)} ms`,
  );
}
const ratio = (measure) => (median(engines[0][measure]) / median(engines[1][measure])).toFixed(2);
console.log(`Runs a second, ${AT_A_TIME} at a time: ${ratio('rates')}× DBOS`);
console.log(`Time of one run alone: ${ratio('alone')}× DBOS`);
const seconds = ({ readyMs }) => (readyMs / 1000).toFixed(1);
console.log(
  `Time to ready: ${seconds(first)} s on the first start, ${seconds(galley)} s on the second`,
);
console.log(`Idle memory of the Node process: ${idleMegabytes.toFixed(0)} MB`);
process.exit(0);
