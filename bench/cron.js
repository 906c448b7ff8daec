// Of 10,000 schedules, 1,000 are due in the same minute. How soon does the last run reach its model?
// Usage: node bench/cron.js [workspaces]
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { describeMachine, inParallel, median } from './support/measure.js';
import { startModel } from './support/model.js';
import { startGalley } from './support/processes.js';

const STORED = 10_000;
const DUE = 1000;
const WORKSPACES = Number(process.argv[2] ?? 100);
const LIMIT_MS = 10_000;
const MINUTE = 60_000;

function dailyAt(time) {
  const date = new Date(time);
  const cron_expression = `${date.getUTCMinutes()} ${date.getUTCHours()} * * *`;
  return { schedule_config: { type: 'cron', cron_expression } };
}

console.log(describeMachine());
const calls = [];
const model = await startModel((prompt) => calls.push({ prompt, at: Date.now() }));
const galley = await startGalley(model.env);
let delays;
try {
  const workspaces = [];
  await inParallel(WORKSPACES, 8, async () => workspaces.push(await galley.newWorkspace()));
  const store = (count, name, timeOf) =>
    inParallel(count, 16, (n) =>
      workspaces[n % WORKSPACES].addRecipe([`${name} ${n}`], dailyAt(timeOf(n))),
    );

  // The others are spread over ten hours, from an hour on.
  const later = Date.now() + 60 * MINUTE;
  const { perSecond } = await store(STORED - DUE, 'later', (n) => later + (n % 600) * MINUTE);
  const readyBy = Date.now() + (2 * DUE * 1000) / perSecond;
  const instant = Math.ceil(readyBy / MINUTE) * MINUTE;
  await store(DUE, 'due', () => instant);
  assert.ok(Date.now() < instant, 'the schedules were not stored in time');

  // Long enough for a second fire to show.
  await sleep(instant + 2 * LIMIT_MS - Date.now());
  const expected = Array.from({ length: DUE }, (_, n) => `due ${n}`);
  assert.deepEqual(calls.map(({ prompt }) => prompt).sort(), expected.sort());
  let runs = 0;
  for (const { call } of workspaces) {
    runs += (await call('GET', '/api/workflow-recipes/executions?status=completed&limit=1')).total;
  }
  assert.equal(runs, DUE);
  delays = calls.map(({ at }) => at - instant);
  assert.ok(Math.min(...delays) >= 0, 'a run started early');
} finally {
  await galley.stop();
}
const [first, last] = [Math.min(...delays), Math.max(...delays)];
console.log(`${DUE} of ${STORED} schedules in ${WORKSPACES} workspaces fired, once each.`);
console.log(
  `From the minute to the model call: first ${first}, median ${median(delays)}, last ${last} ms`,
);
process.exit(last < LIMIT_MS ? 0 : 1);
