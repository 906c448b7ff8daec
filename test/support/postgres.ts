import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Services } from '../../scripts/services.js';

async function embedded(folder) {
  const { EmbeddedPostgres } = await import('../../dist/libs/embedded/src/index.js');
  return EmbeddedPostgres.start(folder, 'a password for tests', console.error);
}

/**
 * One real Postgres for the whole suite. Each Galley under test gets a database of its own in it.
 * For `npm run test:server` it has pgvector, with PgBouncer before it and Redis beside it.
 */
export default async function setup(project) {
  const folder = mkdtempSync(join(tmpdir(), 'galley-test-'));
  const isServer = project.config.mode === 'server';
  const postgres = await (isServer ? Services.start() : embedded(folder));
  project.provide('postgresUrl', isServer ? postgres.urls.superuser : postgres.url);
  project.provide('services', isServer ? postgres.urls : null);
  project.provide('scratch', folder);
  return async () => {
    await postgres.stop();
    rmSync(folder, { recursive: true, force: true });
  };
}
