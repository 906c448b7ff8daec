import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { curlLineOf, paste } from '../support/banner.js';
import { Galley, newDatabase, query, scratchFolder } from '../support/galley.js';
import { until } from '../support/until.js';

async function failureOf(env) {
  const galley = new Galley({ GALLEY_DATA_DIR: scratchFolder(), ...env }).spawn();
  expect(await galley.exited).toBe(1);
  expect(galley.output.trim().split('\n')).toHaveLength(1);
  return galley.output;
}

describe('embedded mode, in a folder with a space that only its owner can enter', () => {
  let folder, dataDir, galley;
  const starter = () => galley.as(readFileSync(join(dataDir, 'starter.key'), 'utf8').trim());
  const pidFile = () => join(dataDir, 'postgres', 'postmaster.pid');
  const postgresPid = () => {
    try {
      return parseInt(readFileSync(pidFile(), 'utf8'));
    } catch (error) {
      // The file is gone for a moment while Postgres restarts.
      if (error.code !== 'ENOENT') throw error;
    }
  };

  beforeAll(async () => {
    folder = join(scratchFolder(), 'my galley');
    dataDir = join(folder, '.galley');
    mkdirSync(folder, { mode: 0o700 });
    galley = await new Galley({}, { cwd: folder }).start();
  });
  afterAll(() => galley.stop());

  it('prints a curl line that answers from the right article', () => {
    const execution = paste(curlLineOf(galley));

    expect(execution.status).toBe('completed');
    expect(execution.step_results.map(({ model }) => model)).toEqual(['offline', 'offline']);
    expect(execution.output_data.final_output).toMatch(/Reset your password.*get a new link/);
  });

  it('says where the keys are without printing them, and opens up nothing', () => {
    for (const name of ['admin.key', 'starter.key']) {
      expect(galley.output).toContain(join(dataDir, name));
      expect(galley.output).not.toContain(readFileSync(join(dataDir, name), 'utf8').trim());
      expect(statSync(join(dataDir, name)).mode & 0o777).toBe(0o600);
    }
    for (const path of [folder, dataDir]) expect(statSync(path).mode & 0o777).toBe(0o700);
  });

  it('refuses a second instance, and the first goes on', async () => {
    expect(await failureOf({ GALLEY_DATA_DIR: dataDir })).toContain('Another Galley is using');
    expect((await galley.as().send('GET', '/health/ready')).status).toBe(200);
  });

  it('adopts the Postgres that a killed Galley left, and does not seed again', async () => {
    const pid = postgresPid();
    await galley.killAndRestart();

    expect(postgresPid()).toBe(pid);
    expect((await starter().get('/api/agents')).total).toBe(2);
  });

  it('starts Postgres again when it dies', async () => {
    const pid = postgresPid();
    process.kill(pid, 'SIGKILL');
    await until(() => postgresPid() && postgresPid() !== pid);
    await until(async () => (await starter().send('GET', '/api/agents')).status === 200);

    expect(paste(curlLineOf(galley)).status).toBe('completed');
  });
});

it('stops Postgres on SIGTERM, and does not bring back what was deleted', async () => {
  const dataDir = scratchFolder();
  const galley = await new Galley({ GALLEY_DATA_DIR: dataDir }).start();
  onTestFinished(() => galley.stop());
  const starter = galley.as(readFileSync(join(dataDir, 'starter.key'), 'utf8').trim());
  await starter.delete('/api/workflow-recipes/support-triage');
  expect(await galley.stop()).toBe(0);
  expect(existsSync(join(dataDir, 'postgres', 'postmaster.pid'))).toBe(false);

  await galley.start();
  expect((await starter.get('/api/workflow-recipes')).items).toMatchObject([
    { template_id: 'reviewed-reply' },
  ]);
});

describe('a start that cannot work gives one clear line', () => {
  it.each([
    [{ PORT: 'eighty' }, 'PORT must be a whole number'],
    [{ GALLEY_ADMIN_KEY: 'short' }, 'GALLEY_ADMIN_KEY must have at least 32'],
    [{ LLM_BASE_URL: 'localhost:1234' }, 'LLM_BASE_URL must be a URL'],
    [{ LLM_BASE_URL: 'http://127.0.0.1:1/v1' }, 'LLM_MODEL is not'],
    [{ GALLEY_DATA_DIR: '/dev/null/galley' }, 'Cannot make the folder'],
    [{ DATABASE_URL: 'postgres://127.0.0.1:1/galley' }, 'set GALLEY_ADMIN_KEY'],
  ])('%o', async (env, cause) => {
    expect(await failureOf(env)).toContain(cause);
  });

  it('a taken port', async () => {
    const taken = createServer().listen(0, '127.0.0.1');
    await once(taken, 'listening');
    onTestFinished(() => void taken.close());

    expect(await failureOf({ PORT: taken.address().port })).toMatch(/Port \d+ is already in use/);
  });
});

it('migrates and seeds once when two start together, and refuses a newer database', async () => {
  const DATABASE_URL = await newDatabase();
  const both = await Promise.all([Galley.start({ DATABASE_URL }), Galley.start({ DATABASE_URL })]);
  await Promise.all(both.map((galley) => galley.stop()));
  expect(await query(DATABASE_URL, 'SELECT name FROM workspaces')).toEqual([{ name: 'Starter' }]);

  await query(DATABASE_URL, `INSERT INTO migrations (timestamp, name) VALUES (9e12, 'Later')`);
  expect(await failureOf(both[0].env)).toContain('A newer Galley');
});
