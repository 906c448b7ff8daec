// One workspace has 800 runs waiting on a slow model. How soon does another's run reach its model?
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { describeMachine, inParallel, median } from './support/measure.js';
import { startModel } from './support/model.js';
import { startGalley } from './support/processes.js';

const BACKLOG = 800;
const SLOW_CALL_MS = 10_000;
const PROBES = 20;
const LIMIT_MS = 1000;

console.log(describeMachine());
let calledAt;
const model = await startModel((prompt) =>
  prompt === 'slow' ? sleep(SLOW_CALL_MS) : (calledAt = performance.now()),
);
const galley = await startGalley({ ...model.env, GALLEY_DRAIN_SECONDS: '0' });
const delays = [];
try {
  const [busy, quiet] = [await galley.newWorkspace(), await galley.newWorkspace()];
  const [slow, quick] = [await busy.addRecipe(['slow']), await quiet.addRecipe(['quick'])];
  // More than the backlog, because some start at once and more as the probes go on.
  await inParallel(BACKLOG + 300, 32, () =>
    busy.call('POST', `/api/workflow-recipes/${slow.id}/execute`),
  );

  for (let probe = 0; probe < PROBES; probe++) {
    const sentAt = performance.now();
    const run = await quiet.call('POST', `/api/workflow-recipes/${quick.id}/execute?wait=60`);
    assert.equal(run.status, 'completed');
    delays.push(calledAt - sentAt);
    await sleep(500);
  }
  const { total } = await busy.call(
    'GET',
    '/api/workflow-recipes/executions?status=pending&limit=1',
  );
  assert.ok(total >= BACKLOG, `only ${total} runs were still waiting`);
  console.log(
    `With ${total} or more runs of another workspace waiting, from request to first model call:`,
  );
} finally {
  await galley.stop();
}
console.log(
  `median ${median(delays).toFixed(0)} ms, slowest of ${PROBES} ${Math.max(...delays).toFixed(0)} ms`,
);
process.exit(Math.max(...delays) < LIMIT_MS ? 0 : 1);
