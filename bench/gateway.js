// What Galley adds to a call through its OpenAI-compatible API, and its memory during a large batch.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { request } from 'undici';
import { describeMachine, inParallel, median, residentMegabytes } from './support/measure.js';
import { startModel } from './support/model.js';
import { startGalley } from './support/processes.js';

const CALLS = 2000;
const LINES = Number(process.argv[2] ?? 50_000);

console.log(describeMachine());
const model = await startModel();
const galley = await startGalley(model.env);
const { key, call } = await galley.newWorkspace();
const headers = { authorization: `Bearer ${key}` };
const asking = (content) => ({ model: 'bench', messages: [{ role: 'user', content }] });

const through = (base) => async (n) => {
  const { body } = await request(`${base}/chat/completions`, {
    method: 'POST',
    headers,
    body: JSON.stringify(asking(`${n}`)),
  });
  assert.equal((await body.json()).choices[0].message.content, `<${n}>`);
};
const [direct, viaGalley] = [model.env.LLM_BASE_URL, `${galley.url}/v1`].map(through);

async function measureCalls() {
  await inParallel(3 * CALLS, 8, viaGalley);
  const added = [];
  for (let round = 0; round < 3; round++) {
    const [alone, relayed] = [
      await inParallel(CALLS, 1, direct),
      await inParallel(CALLS, 1, viaGalley),
    ];
    added.push(relayed.medianMs - alone.medianMs);
  }
  const { perSecond } = await inParallel(3 * CALLS, 32, viaGalley);
  console.log(
    `Galley adds ${median(added).toFixed(2)} ms at the median. 32 at a time: ${perSecond.toFixed(0)} calls a second.`,
  );
}

async function measureBatch() {
  const url = '/v1/chat/completions';
  const lineOf = (_, n) =>
    `${JSON.stringify({ custom_id: `${n}`, method: 'POST', url, body: asking(`${n} ${'word '.repeat(200)}`) })}\n`;
  const form = new FormData();
  form.set('purpose', 'batch');
  form.set('file', new Blob(Array.from({ length: LINES }, lineOf)), 'in.jsonl');
  const file = await call('POST', '/v1/files', form);
  const [callsBefore, startedAt] = [model.calls, performance.now()];
  let batch = await call('POST', '/v1/batches', {
    input_file_id: file.id,
    endpoint: url,
    completion_window: '24h',
  });
  const peaks = [0, 0, 0, 0];
  while (!['completed', 'failed'].includes(batch.status)) {
    await sleep(500);
    batch = await call('GET', `/v1/batches/${batch.id}`);
    const quarter = Math.min(3, Math.floor((4 * batch.request_counts.completed) / LINES));
    peaks[quarter] = Math.max(peaks[quarter], Math.round(residentMegabytes(galley.pid)));
  }
  const seconds = (performance.now() - startedAt) / 1000;
  const output = await (
    await fetch(`${galley.url}/v1/files/${batch.output_file_id}/content`, { headers })
  ).text();
  const results = output
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
  assert.deepEqual([results.length, model.calls - callsBefore], [LINES, LINES]);
  results.forEach(({ response }, n) =>
    assert.ok(response.body.choices[0].message.content.startsWith(`<${n} `)),
  );
  console.log(
    `A batch of ${LINES} lines (${(file.bytes / 1e6).toFixed(0)} MB) took ${seconds.toFixed(0)} s.`,
  );
  console.log(`Peak memory in each quarter of it: ${peaks.join(', ')} MB.`);
}

try {
  await measureCalls();
  if (LINES > 0) await measureBatch();
} finally {
  await galley.stop();
}
process.exit(0);
