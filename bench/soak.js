// A steady mix of work for a long time. Memory and connections are to stay flat.
//   npm run bench:soak -- [minutes]
import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { describeMachine, median, residentMegabytes } from './support/measure.js';
import { startModel } from './support/model.js';
import { embeddedPostgresIn, scratchFolder, startGalley } from './support/processes.js';

const MINUTES = Number(process.argv[2] ?? 20);
const SAMPLES = 40;
const MAX_GROWTH = 1.15;

console.log(describeMachine());
const model = await startModel();
const folder = scratchFolder();
const galley = await startGalley({ ...model.env, GALLEY_DATA_DIR: folder });
const { call, key, addRecipe } = await galley.newWorkspace();
const recipe = await addRecipe(['one {input.text}', 'two {previous_output}'], {
  schedule_config: { type: 'trigger' },
});

async function stream(path, body) {
  const headers = { authorization: `Bearer ${key}` };
  const answer = await fetch(galley.url + path, {
    method: 'POST',
    headers,
    body: JSON.stringify({ ...body, stream: true }),
  });
  assert.match(await answer.text(), /<hello>.*\[DONE]/s);
}

/** Each is done every so many milliseconds. */
const WORK = {
  runs: [
    100,
    async () =>
      assert.equal(
        (await call('POST', `${recipe.webhook_url}?wait=60`, { text: 'x' })).status,
        'completed',
      ),
  ],
  completions: [
    500,
    () =>
      stream('/v1/chat/completions', {
        model: 'bench',
        messages: [{ role: 'user', content: 'hello' }],
      }),
  ],
  chats: [
    1000,
    async () =>
      stream(`/api/chats/${(await call('POST', '/api/chats')).id}/messages`, { content: 'hello' }),
  ],
  documents: [
    4000,
    async (n) => {
      const form = new FormData();
      form.set('file', new Blob([`Note ${n} about soaking.`]), 'note.txt');
      await call('POST', '/api/documents/upload', form);
      await call('GET', '/api/documents/search?query=soaking');
    },
  ],
};

const end = Date.now() + MINUTES * 60_000;
const done = {};
const samples = [];
async function sample() {
  while (Date.now() < end) {
    await sleep((MINUTES * 60_000) / SAMPLES);
    const [{ count }] = await embeddedPostgresIn(folder).query(
      `SELECT count(*)::int FROM pg_stat_activity WHERE backend_type = 'client backend'`,
    );
    samples.push({
      megabytes: Math.round(residentMegabytes(galley.pid)),
      connections: count,
      descriptors: readdirSync(`/proc/${galley.pid}/fd`).length,
    });
  }
}
try {
  const lanes = Object.entries(WORK).map(async ([name, [every, work]]) => {
    for (done[name] = 0; Date.now() < end; done[name]++)
      await Promise.all([work(done[name]), sleep(every)]);
  });
  await Promise.all([...lanes, sample()]);
} finally {
  await galley.stop();
}

console.log(`In ${MINUTES} minutes:`, done);
let isFlat = true;
for (const name of Object.keys(samples[0])) {
  const size = Math.ceil(samples.length / 4);
  const quarters = [0, 1, 2, 3].map((quarter) =>
    median(samples.slice(quarter * size, (quarter + 1) * size).map((one) => one[name])),
  );
  console.log(`Median ${name} in each quarter: ${quarters.join(', ')}`);
  // Resident memory dips after a full collection, so one low quarter is no baseline.
  isFlat &&= quarters[3] <= Math.max(quarters[0], quarters[1]) * MAX_GROWTH + 2;
}
process.exit(isFlat ? 0 : 1);
