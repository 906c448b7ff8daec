import { Webhook } from 'standardwebhooks';
import { describe, expect, it, onTestFinished } from 'vitest';
import { command, Galley, newDatabase, scratchFolder } from '../support/galley.js';
import { until } from '../support/until.js';
import { RECIPES, Workspace } from '../support/workspace.js';
import { unpackDataDirectory } from './data-directory.js';
import { deliver, startOutsideServices } from './outside-services.js';
import { migrationsOf, recordings } from './recordings.js';
import { REPEATED_REQUEST } from './unfinished-work.js';

/** These change with the clock, or with the very request that reads them. */
const VOLATILE = ['last_used_at', 'recent_uploads_24h', 'budget', 'exported_at'];

function withoutVolatile(answer) {
  return JSON.parse(JSON.stringify(answer), (key, value) =>
    VOLATILE.includes(key) ? undefined : value,
  );
}

/** A later release may add fields, and to an export also rows, in any order. */
function expectSameExport({ tables, workspace, files, format }, current) {
  expect.soft(current).toMatchObject({ format, workspace, files });
  for (const [name, rows] of Object.entries(tables)) {
    const wanted = expect.arrayContaining(rows.map((row) => expect.objectContaining(row)));
    expect.soft(current.tables[name], `the exported table ${name}`).toEqual(wanted);
  }
}

/** Splits a stream of events into lines and parses their data, which may gain fields like any other. */
function parsedIfStream(answer) {
  if (typeof answer !== 'string' || !answer.includes('\ndata: ')) return answer;
  return answer
    .split('\n')
    .map((line) => (line.startsWith('data: {') ? JSON.parse(line.slice(6)) : line));
}

async function expectSameReads(client, reads) {
  for (const [path, recorded] of Object.entries(withoutVolatile(reads))) {
    // An export adds to the audit log, so that is read only as far as it was recorded.
    const to = path.endsWith('/audit') && Date.parse(recorded.items[0].created_at) + 1;
    const current = await client.get(to ? `${path}?to=${new Date(to).toISOString()}` : path);
    if (recorded.format === 'galley-workspace') expectSameExport(recorded, current);
    else
      expect
        .soft({ answer: parsedIfStream(current) }, path)
        .toMatchObject({ answer: parsedIfStream(recorded) });
  }
}

async function expectRunsToEnd(busy, work, { model, tools, receiver }) {
  await busy.post(`${RECIPES}/executions/${work.waiting}/approve`);
  const ids = [work.waiting, work.backingOff, work.cutOff];
  const runs = await Promise.all(ids.map((execution_id) => busy.outcomeOf({ execution_id })));

  expect(runs.map(({ output_data }) => output_data?.final_output)).toEqual([
    're: Approval two re: Approval one',
    're: Back-off two re: Back-off one',
    'Ordered',
  ]);
  expect(runs[2].step_results[1].tool_calls.map(({ result }) => result)).toEqual([
    'reserved',
    'charged',
  ]);
  expect(model.calls.filter(({ prompt }) => /^\S+ one$/.test(prompt))).toEqual([]);
  expect(['reserve', 'charge'].map((tool) => tools.callsOf(tool).length)).toEqual([0, 1]);

  const { body, headers } = await until(() =>
    receiver.requests.find(({ event }) => event.data.execution_id === work.cutOff),
  );
  expect(new Webhook(work.endpointSecret).verify(body, headers).type).toBe('execution.completed');
}

async function expectOtherWorkToEnd(busy, work, { model }) {
  const completed = (path) =>
    until(async () => (await busy.get(path)).status === 'completed', path);
  await completed(`/v1/responses/${work.responseId}`);
  await completed(`/v1/batches/${work.batchId}`);
  await model.untilCalled('Scheduled');
  await until(async () => (await busy.get(`/api/documents/${work.documentId}`)).embedding_model);

  expect(model.callsFor('Batch').map(({ prompt }) => prompt)).toEqual(['Batch two']);
  expect((await busy.send('POST', ...REPEATED_REQUEST)).body.id).toBe(work.chatId);
}

describe.each(recordings())('what $commit stored', ({ read, pathOf }) => {
  const { keys, composioAccounts, origin, webhookUrl, work } = read('installation.json');

  it('was written by migrations that nobody has edited since', () => {
    expect(migrationsOf('.')).toMatchObject(read('interface.json').migrations);
  });

  function openDataDirectory(env) {
    unpackDataDirectory(pathOf('data-directory.tar.br'), env.GALLEY_DATA_DIR);
    return env;
  }

  async function restoreBackup(env) {
    const server = {
      ...env,
      DATABASE_URL: await newDatabase(),
      GALLEY_ADMIN_KEY: keys.admin,
      GALLEY_SECRET_KEY: keys.secret,
    };
    const { code, output } = await command(server, 'restore', pathOf('backup.tar.gz'));
    expect(code, output).toBe(0);
    return server;
  }

  it.each([
    ['data directory', openDataDirectory],
    ['backup', restoreBackup],
  ])('reads the same from its %s, and its unfinished work ends', async (_source, prepare) => {
    const services = await startOutsideServices();
    services.composio.accounts = new Map(composioAccounts);
    services.model.on('Tools two', { tool_calls: [['shop__charge', {}]] }, 'Ordered');
    const env = await prepare({ ...services.env, GALLEY_DATA_DIR: scratchFolder() });
    const galley = await new Galley(env).start();
    onTestFinished(() => galley.stop());
    const acme = new Workspace(galley, undefined, keys.workspace);
    const busy = new Workspace(galley, work.workspace.id, work.workspace.key);

    const reads = JSON.parse(JSON.stringify(read('reads.json')).replaceAll(origin, galley.url));
    await expectSameReads(acme, reads.workspace);
    await expectSameReads(galley.as(keys.admin), reads.operator);

    const models = (await acme.get('/api/models?limit=100')).items;
    expect(models.map(({ id }) => id)).not.toContain('o3-mini');
    expect(models.find(({ id }) => id === 'gpt-5.4').long_prompt).not.toBeNull();

    await expectRunsToEnd(busy, work, services);
    await expectOtherWorkToEnd(busy, work, services);

    expect((await deliver(galley, webhookUrl, 'second')).body.status).toBe('completed');
    expect((await deliver(galley, webhookUrl, 'third', 'another secret')).status).toBe(401);
    expect(await acme.search('puppy', { mode: 'keyword' })).toMatchObject([
      { filename: 'dogs.txt' },
    ]);
    expect(await acme.search('hound', { mode: 'semantic' })).toMatchObject([
      { filename: 'dogs.txt' },
    ]);
    const imported = await acme.post(`${RECIPES}/import`, read('recipe.json'));
    expect((await acme.run(imported)).status).toBe('completed');
  });
});
