import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { makeTemplate } from './template.js';

/** One real Postgres for the whole suite. Each Galley under test gets a database of its own in it. */
export default async function setup(project) {
  const { EmbeddedPostgres } =
    await import('../../dist/libs/platform/embedded-postgres/src/index.js');
  const folder = mkdtempSync(join(tmpdir(), 'galley-test-'));
  const postgres = await EmbeddedPostgres.start(folder, 'a password for tests', console.error);
  await makeTemplate(postgres.url, folder).catch((error) =>
    postgres.stop().then(() => Promise.reject(error)),
  );
  project.provide('postgresUrl', postgres.url);
  project.provide('scratch', folder);
  return async () => {
    await postgres.stop();
    rmSync(folder, { recursive: true, force: true });
  };
}
