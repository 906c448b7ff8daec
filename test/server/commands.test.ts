import { randomBytes } from 'node:crypto';
import {
  cpSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join, resolve } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { AwsServer } from '../support/aws-server.js';
import {
  ADMIN_KEY,
  command,
  Galley,
  newDatabase,
  query,
  scratchFolder,
} from '../support/galley.js';
import { journey } from '../support/journey.js';
import { MODEL_KEY, ModelServer } from '../support/model-server.js';
import { until } from '../support/until.js';
import { VectorModels } from '../support/vector-models.js';
import { RECIPES, Workspace } from '../support/workspace.js';

const AWKWARD = 'tab\there \\N back\\slash\r\n\\.\nMärz 報告 🙂';
const NEW_KEY = 'a-new-secret-key-of-the-tests-0123456789';

/** A digest of each table in the catalog, and each sequence's value. */
async function stateOf(url) {
  const tables = await query(url, `SELECT tablename FROM pg_tables WHERE schemaname = 'public'`);
  const digests = tables.map(
    ({ tablename: name }) => `
      SELECT '${name}' AS name, count(*) || ' ' || coalesce(sum(hashtext((t.*)::text)), 0) AS state
      FROM "${name}" t`,
  );
  const sequences = `
    SELECT sequencename, last_value::text FROM pg_sequences WHERE schemaname = 'public'`;
  const rows = await query(
    url,
    `SET timezone = UTC; ${[...digests, sequences].join(' UNION ALL ')}`,
  );
  return Object.fromEntries(rows.map(({ name, state }) => [name, state]));
}

async function succeed(env, ...args) {
  const { code, output } = await command(env, ...args);
  expect(code, output).toBe(0);
  return output;
}

async function refusal(env, ...args) {
  const { code, output } = await command(env, ...args);
  expect(code, output).toBe(1);
  return output;
}

it('has help for each command, and refuses wrong use in one line', async () => {
  expect(await succeed({}, '--help')).toMatch(/start[^]*migrate[^]*doctor[^]*backup[^]*restore/);
  expect(await succeed({}, 'restore', '--help')).toContain('Usage: galley restore <file>');
  expect(await refusal({}, 'backup')).toBe('galley: Use it as: galley backup <file>\n');
  expect(await refusal({}, 'start', '--role', 'api')).toContain('needs DATABASE_URL');
});

it("migrates an older Galley's backup, whose Galley then refuses the database", async () => {
  const older = scratchFolder();
  for (const part of ['bin', 'dist', 'package.json'])
    cpSync(part, join(older, part), { recursive: true });
  symlinkSync(resolve('node_modules'), join(older, 'node_modules'));
  const migrations = readdirSync('dist/migrations')
    .filter((file) => file.endsWith('.js'))
    .sort();
  rmSync(join(older, 'dist/migrations', migrations.at(-1)));
  const asOlder = async (DATABASE_URL, ...args) => {
    const galley = new Galley(
      { DATABASE_URL },
      { bin: join(older, 'bin/galley.js'), args, cwd: older },
    );
    await galley.spawn().exited;
    return galley.output;
  };
  const [from, to] = [await newDatabase(), await newDatabase()];

  expect(await asOlder(from, 'migrate')).toContain('up to date');
  await query(from, `INSERT INTO workspaces (name, slug, plan) VALUES ('Old', 'old', 'unlimited')`);
  expect(await asOlder(from, 'backup', 'old.tar.gz')).toContain('Backed up');
  const env = { DATABASE_URL: to, GALLEY_SECRET_KEY: NEW_KEY, GALLEY_DATA_DIR: older };
  await succeed(env, 'restore', join(older, 'old.tar.gz'));

  expect(await query(to, 'SELECT name FROM workspaces')).toEqual([{ name: 'Old' }]);
  expect(await query(to, 'SELECT FROM migrations')).toHaveLength(migrations.length);
  expect(await asOlder(to, 'migrate')).toContain('A newer Galley');
}, 120_000);

it('makes the vectors again that S3 Vectors has lost since the backup', async () => {
  const [aws, models] = await Promise.all([AwsServer.start(), VectorModels.start()]);
  onTestFinished(() => [aws, models].forEach((server) => server.stop()));
  const galley = await Galley.start({ ...aws.env, ...models.env.embedding });
  onTestFinished(() => galley.stop('SIGKILL'));
  const acme = await galley.newWorkspace();
  const { id } = await acme.document('dog.txt', 'A puppy barks.');
  const backup = join(scratchFolder(), 'backup');
  await succeed(galley.env, 'backup', backup);
  await acme.delete(`/api/documents/${id}`);
  await until(() => aws.holdingsOf(acme).vectors === 0);
  await galley.stop('SIGKILL');

  galley.env.DATABASE_URL = await newDatabase();
  expect(await succeed(galley.env, 'restore', backup)).toContain('will be embedded again');
  await galley.start();

  await until(() => aws.holdingsOf(acme).vectors === 1);
  await until(async () => (await acme.search('hound', { mode: 'semantic' })).length === 1);
});

describe('from an embedded installation to a server with a bucket', { timeout: 180_000 }, () => {
  let model, aws, embedded, acme, recipe, run, document, server, backup, folder;
  const dataFile = (name) => join(embedded.env.GALLEY_DATA_DIR, name);
  const secretKey = () => readFileSync(dataFile('secret.key'), 'utf8').trim();
  const embeddedUrl = () => {
    const port = readFileSync(dataFile('postgres/postmaster.pid'), 'utf8').split('\n')[3];
    const password = readFileSync(dataFile('database.key'), 'utf8').trim();
    return `postgres://galley:${password}@127.0.0.1:${port}/postgres`;
  };
  const makeWorkspace = (galley) =>
    galley.operator.send(
      'POST',
      '/api/admin/workspaces',
      { name: 'Once' },
      { 'idempotency-key': 'k' },
    );

  beforeAll(async () => {
    [model, aws] = await Promise.all([ModelServer.start(), AwsServer.start()]);
    const shared = {
      ...model.env,
      GALLEY_ADMIN_KEY: ADMIN_KEY,
      GALLEY_OUTBOUND_ALLOW: '127.0.0.1',
    };
    embedded = await new Galley({ ...shared, GALLEY_DATA_DIR: scratchFolder() }).start();
    acme = await embedded.newWorkspace();
    const provider = await acme.post('/api/providers', {
      name: 'Own',
      base_url: model.url,
      api_key: MODEL_KEY,
    });
    const agent = await acme.agent({ model: { model: 'own', provider_id: provider.id } });
    recipe = await acme.recipe([{ agent_id: agent.id, prompt_template: '{input.text}' }], {
      schedule_config: { type: 'trigger', trigger_config: { source: 'custom' } },
    });
    run = await acme.run(recipe, { text: AWKWARD });
    document = await acme.document('März.txt', `Zebras graze at dawn. ${AWKWARD}`);
    const uploads = ['kept', 'deleted'].map((name) => {
      const form = new FormData();
      form.set('purpose', 'batch');
      form.set('file', new Blob(['{}']), `${name}.jsonl`);
      return acme.post('/v1/files', form);
    });
    await acme.delete(`/v1/files/${(await Promise.all(uploads))[1].id}`);
    // Its stored answer is sealed for no workspace.
    await makeWorkspace(embedded);
    // More than one piece of a backup, in a table that no code of the backup has heard of.
    await query(
      embeddedUrl(),
      `
      INSERT INTO skills VALUES ('big', '', '', '', '');
      INSERT INTO skill_files SELECT 'big', n, repeat(md5(n::text), 20000) FROM generate_series(1, 20) n`,
    );

    folder = scratchFolder();
    backup = join(folder, 'galley backup.tar.gz');
    server = {
      ...shared,
      ...aws.env,
      S3_VECTORS_ENABLED: 'false',
      DATABASE_URL: await newDatabase(),
      GALLEY_DATA_DIR: scratchFolder(),
      GALLEY_SECRET_KEY: secretKey(),
    };
  }, 180_000);
  afterAll(async () => {
    await embedded?.stop();
    await Promise.all([model?.stop(), aws?.stop()]);
  });

  journey('is checked, backed up, restored and given a new key', { timeout: 400_000 }, (stage) => {
    stage('doctor finds a sound installation sound, and says what to fix in another', async () => {
      const wrong = {
        LLM_API_KEY: 'sk-wrong',
        GALLEY_SECRET_KEY: NEW_KEY,
        DOCUMENT_STORAGE_DIR: backup + '/x',
      };
      writeFileSync(backup, '');
      const [sound, broken] = await Promise.all([
        succeed(embedded.env, 'doctor'),
        refusal({ ...embedded.env, ...wrong }, 'doctor'),
      ]);
      rmSync(backup);

      expect(sound).toMatch(/^(ok .*\n){8}$/);
      expect(broken.match(/^FAIL.*/gm)).toEqual([
        expect.stringContaining('Set GALLEY_SECRET_KEY'),
        expect.stringContaining('set DOCUMENT_STORAGE_DIR'),
        expect.stringContaining('Check LLM_API_KEY'),
      ]);
    });

    stage('doctor tries S3 Vectors and the reranker, and leaves nothing behind', async () => {
      const models = await VectorModels.start();
      onTestFinished(() => models.stop());
      const env = { ...aws.env, ...models.env.rerank, GALLEY_DATA_DIR: scratchFolder() };
      const [sound, broken] = await Promise.all([
        succeed(env, 'doctor'),
        refusal({ ...env, S3_VECTORS_BUCKET: 'typo', RERANK_API_KEY: 'wrong' }, 'doctor'),
      ]);

      expect(sound).toMatch(/ok +Vectors[^]*ok +Reranker/);
      expect(broken).toMatch(/FAIL +Vectors.*S3_VECTORS_BUCKET[^]*FAIL +Reranker.*RERANK_API_KEY/);
      expect(aws.indexes.size).toBe(0);
    });

    stage(
      'backs up while Galley runs, and restores every table and sequence of the catalog',
      async () => {
        expect(await succeed(embedded.env, 'backup', backup)).toMatch(/Tables: (\d+) of \1\n/);
        expect(statSync(backup).mode & 0o777).toBe(0o600);
        const state = await stateOf(embeddedUrl());

        const cut = join(folder, 'cut.tar.gz');
        writeFileSync(cut, readFileSync(backup).subarray(0, -2000));
        expect(await refusal(server, 'restore', cut)).toContain('not a whole Galley backup');
        expect(await query(server.DATABASE_URL, 'SELECT FROM workspaces')).toEqual([]);

        aws.faults = [500, 503];
        await succeed(server, 'restore', backup);
        expect(await stateOf(server.DATABASE_URL)).toEqual(state);
      },
    );

    stage('restores over nothing, and with no other key', async () => {
      const [used, otherKey] = await Promise.all([
        refusal(server, 'restore', backup),
        refusal({ ...server, GALLEY_SECRET_KEY: NEW_KEY }, 'restore', backup),
      ]);

      expect(used).toContain('This database is in use');
      expect(otherKey).toContain('another key');
    });

    stage(
      'has its keys, recipes, history, files and search, also under a new secret key',
      async () => {
        expect(await succeed({ ...server, GALLEY_NEW_SECRET_KEY: NEW_KEY }, 'rotate-key')).toMatch(
          /Encrypted \d+ secrets/,
        );
        const galley = await new Galley({ ...server, GALLEY_SECRET_KEY: NEW_KEY }).start();
        onTestFinished(() => galley.stop('SIGKILL'));
        const moved = new Workspace(galley, acme.id, acme.key);

        expect(await moved.execution(run)).toEqual(await acme.execution(run));
        expect(await moved.get(`/api/documents/${document.id}/download`)).toContain(AWKWARD);
        expect([...aws.objects.keys()].join()).toContain(acme.id);
        expect(await moved.search('zebras', { mode: 'keyword' })).toMatchObject([
          { filename: 'März.txt' },
        ]);
        const { webhook_url } = await moved.get(`${RECIPES}/${recipe.id}`);
        expect(new URL(webhook_url).pathname).toBe(new URL(recipe.webhook_url).pathname);
        expect((await moved.run(recipe, { text: 'again' })).output_data.final_output).toBe(
          're: again',
        );
        expect((await makeWorkspace(galley)).body).toEqual((await makeWorkspace(embedded)).body);
        expect((await moved.recipe(['new'])).id).toBeGreaterThan(recipe.id);
        const forced = `SELECT count(*) FROM pg_class WHERE relforcerowsecurity`;
        expect(await galley.sql(forced)).toEqual(await query(embeddedUrl(), forced));

        const again = { ...galley.env, GALLEY_NEW_SECRET_KEY: randomBytes(20).toString('hex') };
        const listings = (await galley.sql('SELECT FROM workspaces')).map(() => undefined);
        aws.faults = [503, ...listings, 500, 'cut'];
        const [running, fromBucket] = await Promise.all([
          refusal(again, 'rotate-key'),
          succeed(galley.env, 'backup', join(folder, 'second.tar.gz')),
        ]);
        expect(running).toContain('Stop all its processes');
        expect(fromBucket).toContain(`and ${aws.objects.size} files`);
        expect(aws.faults).toEqual([]);
      },
    );

    stage('says so when a file has gone missing from the store', async () => {
      rmSync(dataFile(`files/${acme.id}`), { recursive: true });

      expect(await refusal(embedded.env, 'backup', join(folder, 'third'))).toMatch(
        /lacks 2 files.*gateway\/file-/,
      );
    });

    stage('rotates a generated key by itself, and keeps the old one', async () => {
      const before = secretKey();
      const refusals = await Promise.all(
        [before, NEW_KEY].map((key) =>
          refusal({ ...embedded.env, GALLEY_NEW_SECRET_KEY: key }, 'rotate-key'),
        ),
      );
      expect(refusals.join()).toMatch(/is the present one[^]*Stop all its processes/);
      expect(readdirSync(dataFile(''))).not.toContain('secret.key.new');
      await embedded.stop();
      await succeed(embedded.env, 'rotate-key');
      // As if it had been killed between its commit and its last step.
      const rotated = secretKey();
      writeFileSync(dataFile('secret.key.new'), rotated);
      writeFileSync(dataFile('secret.key'), before);
      await succeed(embedded.env, 'rotate-key');
      expect(secretKey()).toBe(rotated);
      await embedded.start();

      const old = readdirSync(dataFile('')).find((name) => name.startsWith('secret.key.until'));
      expect(readFileSync(dataFile(old), 'utf8').trim()).toBe(before);
      expect(secretKey()).not.toBe(before);
      expect((await acme.run(recipe, { text: 'still' })).status).toBe('completed');
    });
  });
});
