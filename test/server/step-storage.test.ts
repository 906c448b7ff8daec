import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { openStream } from '../support/event-stream.js';
import { command, Galley, newDatabase, scratchFolder } from '../support/galley.js';
import { listen } from '../support/listen.js';
import { ModelServer } from '../support/model-server.js';
import { placesWith } from '../support/secrets.js';
import { echo, forEach, pathOf, resultOf, untilAsked, waitFor } from '../support/steps.js';
import { Workspace } from '../support/workspace.js';

async function start(env = {}) {
  const galley = await Galley.start(env);
  onTestFinished(() => galley.stop('SIGKILL'));
  return galley;
}

/** A Galley whose reads from Postgres are counted, in bytes. */
async function startCounted(env = {}) {
  const url = new URL(await newDatabase());
  const { hostname, port } = url;
  const read = { bytes: 0 };
  const relay = createServer((client) => {
    const server = connect(Number(port), hostname).on(
      'data',
      ({ length }) => (read.bytes += length),
    );
    for (const [from, to] of [
      [client, server],
      [server, client],
    ])
      from
        .setNoDelay()
        .on('error', () => to.destroy())
        .pipe(to);
  });
  await listen(relay);
  onTestFinished(() => void relay.close());
  url.port = String(relay.address().port);
  return { read, acme: await (await start({ ...env, DATABASE_URL: url.href })).newWorkspace() };
}

it('reads little more for the streams of a run than it sends', async () => {
  const model = await ModelServer.start();
  onTestFinished(() => model.stop());
  model.on('', () => sleep(20, 'ok'));
  const { read, acme } = await startCounted(model.env);
  const run = await acme.execute(await acme.recipe(Array(50).fill('{input.text}')), {
    text: 'x'.repeat(20_000),
  });
  const before = read.bytes;
  const streams = await Promise.all(
    Array.from({ length: 20 }, async () => (await openStream(acme, `${pathOf(run)}/events`)).ended),
  );

  expect(streams.map(({ length }) => length)).toEqual(Array(20).fill(103));
  expect(read.bytes - before).toBeLessThan(JSON.stringify(streams).length * 1.5);
});

it("does not read a loop's list again for each of its items", async () => {
  const { read, acme } = await startCounted();
  const input = { items: Array(400).fill('x'.repeat(1000)) };
  const recipe = await acme.recipe([forEach('{input.items}', [{ kind: 'wait', seconds: 0 }])]);
  const before = read.bytes;

  expect((await acme.run(recipe, input)).status).toBe('completed');
  expect(read.bytes - before).toBeLessThan(JSON.stringify(input).length * 25);
});

it('takes a waiting loop, its approvals and its secrets through a backup, an export and an erasure', async () => {
  const source = await start();
  const acme = await source.newWorkspace();
  await acme.put('/api/secrets/SHOP', { value: 'a-secret-value', allowed_hosts: ['mine.example'] });
  const steps = [
    { kind: 'human', message: 'Keep?', value: '{item}' },
    waitFor('sent'),
    echo('{steps.i1.output} {steps.i2.output.data}'),
  ];
  const run = await acme.execute(
    await acme.recipe([forEach('{input}', steps, { concurrency: 2 })]),
    ['mark-a', 'mark-b', 'mark-c'],
  );
  await untilAsked(acme, run, 2);
  await acme.post('/api/events', { name: 'sent', data: 'mark-event' });
  const { tables } = await acme.get('/api/workspaces/current/export');
  expect(
    [tables.executions, tables.approvals, tables.inbound_events].map(({ length }) => length),
  ).toEqual([4, 2, 1]);
  expect(tables.secrets).toEqual([expect.not.objectContaining({ value: expect.anything() })]);

  const backup = join(scratchFolder(), 'backup.tar.gz');
  expect(await command(source.env, 'backup', backup)).toMatchObject({ code: 0 });
  await source.stop('SIGKILL');
  const env = {
    ...source.env,
    PORT: '0',
    DATABASE_URL: await newDatabase(),
    GALLEY_DATA_DIR: scratchFolder(),
  };
  expect(await command(env, 'restore', backup)).toMatchObject({ code: 0 });
  const galley = await start(env);
  const restored = new Workspace(galley, acme.id, acme.key);
  for (let count = 0; count < 3; count++)
    await restored.post(`/api/approvals/${(await untilAsked(restored, run))[0].id}/approve`);

  expect(resultOf(await restored.outcomeOf(run)).results).toEqual(
    ['a', 'b', 'c'].map((item) => `mark-${item} mark-event`),
  );
  await galley.operator.delete(`/api/admin/workspaces/${acme.id}`);
  expect(await placesWith(galley, 'mark-|mine.example')).toEqual([]);
});
