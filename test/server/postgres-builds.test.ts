import { chmodSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { afterAll, expect, it, onTestFinished } from 'vitest';
import { curlLineOf, paste } from '../support/banner.js';
import { Galley, scratchFolder, SYSTEM_PATH } from '../support/galley.js';

// Not a scratch folder, because the account that root lends to Postgres has to reach it.
const root = mkdtempSync(join(tmpdir(), 'galley-builds-'));
chmodSync(root, 0o755);
afterAll(() => rmSync(root, { recursive: true }));

function folderWith(name, scripts) {
  const folder = join(root, name);
  mkdirSync(folder);
  chmodSync(folder, 0o755);
  for (const [program, script] of Object.entries(scripts)) {
    writeFileSync(join(folder, program), `#!/bin/sh\n${script}\n`);
    chmodSync(join(folder, program), 0o755);
  }
  return folder;
}

const onlySaying = (version) =>
  folderWith(version, { postgres: `echo 'postgres (PostgreSQL) ${version}'`, initdb: 'exit 1' });

/** Starts and stops Galley, and tells how its Postgres was called and how many runs it holds. */
async function runOnce(dataDir, folders) {
  const galley = new Galley({ GALLEY_DATA_DIR: dataDir, PATH: folders.join(delimiter) });
  onTestFinished(() => galley.stop());
  await galley.start();
  expect(paste(curlLineOf(galley)).status).toBe('completed');
  const starter = galley.as(readFileSync(join(dataDir, 'starter.key'), 'utf8').trim());
  const { total: runs } = await starter.get('/api/workflow-recipes/executions');
  expect(await galley.stop()).toBe(0);
  return { runs, called: readFileSync(join(dataDir, 'postgres', 'postmaster.opts'), 'utf8') };
}

it('prefers an installed Postgres 18, takes no other version, and keeps its data under each', async () => {
  const dataDir = scratchFolder();
  const others = [onlySaying('17.4'), onlySaying('18beta1'), onlySaying('19.1')];

  const first = await runOnce(dataDir, [...others, process.env.PATH]);
  const real = dirname(first.called.split(' "-D"')[0]);
  const marked = folderWith('my postgres', {
    postgres: `exec '${real}/postgres' "$@" -c cluster_name=installed`,
    initdb: `exec '${real}/initdb' "$@"`,
  });
  const without = await runOnce(dataDir, [...others, SYSTEM_PATH]);
  const installed = await runOnce(dataDir, [...others, marked, SYSTEM_PATH]);

  expect(without.called).not.toContain('cluster_name=installed');
  expect(installed.called).toContain('cluster_name=installed');
  expect([first.runs, without.runs, installed.runs]).toEqual([1, 2, 3]);
});
