import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Services } from '../../scripts/services.js';

/** For `npm run test:server`, in place of postgres.ts: pgvector, PgBouncer and Redis too. */
export default async function setup(project) {
  const services = await Services.start();
  const folder = mkdtempSync(join(tmpdir(), 'galley-test-'));
  project.provide('postgresUrl', services.urls.superuser);
  project.provide('services', services.urls);
  project.provide('scratch', folder);
  return async () => {
    await services.stop();
    rmSync(folder, { recursive: true, force: true });
  };
}
