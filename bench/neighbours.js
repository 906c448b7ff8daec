// Some workspaces put each kind of heavy load on Galley, while another runs a small recipe.
//   npm run bench:neighbours -- [part of a load's name, or "together"]
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { LOADS } from './neighbours/loads.js';
import { describeMachine, median, residentMegabytes } from './support/measure.js';
import { startModel } from './support/model.js';
import { startGalley } from './support/processes.js';
import { runnerAt, THREE_STEPS } from './support/workload.js';

const P99_LIMIT_MS = 250;
const MEMORY_LIMIT_MB = 1000;
const PAUSE_MS = 20;

const ROUNDS = [
  ...Object.keys(LOADS).map((name) => [name, [name]]),
  ['all of them together', Object.keys(LOADS)],
];

const percentile99 = (times) => times.toSorted((a, b) => a - b)[Math.floor(times.length * 0.99)];

console.log(describeMachine());
const model = await startModel();
const galley = await startGalley({
  ...model.env,
  GALLEY_OUTBOUND_ALLOW: '127.0.0.1',
  GALLEY_DRAIN_SECONDS: '0',
});
const quiet = await galley.newWorkspace();
const recipe = await quiet.addRecipe(THREE_STEPS, { schedule_config: { type: 'trigger' } });
const { run } = runnerAt([`${recipe.webhook_url}?wait=60`]);
const rows = {};
const allTimes = [];
try {
  for (let count = 0; count < 200; count++) await run();
  for (const [name, names] of ROUNDS.filter(([name]) => name.includes(process.argv[2] ?? ''))) {
    // In a process of its own, so that making the load does not delay the measuring.
    const load = fork(new URL('neighbours/run-load.js', import.meta.url), [galley.url, ...names]);
    const [times, startedAt] = [[], Date.now()];
    let megabytes = 0;
    while (load.exitCode === null && load.signalCode === null) {
      const from = performance.now();
      await run();
      times.push(performance.now() - from);
      if (times.length % 5 === 1) megabytes = Math.max(megabytes, residentMegabytes(galley.pid));
      await sleep(PAUSE_MS);
    }
    assert.equal(load.exitCode, 0, `The load "${name}" failed.`);
    const figures = {
      seconds: (Date.now() - startedAt) / 1000,
      runs: times.length,
      median: median(times),
      p99: percentile99(times),
      worst: Math.max(...times),
      megabytes,
    };
    rows[name] = Object.fromEntries(
      Object.entries(figures).map(([key, n]) => [key, Math.round(n)]),
    );
    allTimes.push(...times);
  }
} finally {
  await galley.stop();
  console.table(rows);
}
const peak = Math.max(...Object.values(rows).map(({ megabytes }) => megabytes));
console.log(
  `Over all ${allTimes.length} runs: 99th percentile ${percentile99(allTimes).toFixed(0)} ms, peak ${peak} MB`,
);
process.exit(percentile99(allTimes) < P99_LIMIT_MS && peak < MEMORY_LIMIT_MB ? 0 : 1);
