import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import pg from 'pg';

export const ADMIN_KEY = 'the-operator-key-of-the-tests-0123456789';
export const SECRET_KEY = 'the-secret-key-of-the-tests-0123456789ab';
export const BIN = fileURLToPath(new URL('../../bin/galley.js', import.meta.url));
export const TEMPLATE = 'after_first_start';

/** Has Galley migrate and seed one database. Copying that is much quicker than a first start. */
export async function makeTemplate(postgresUrl, folder) {
  const client = await new pg.Client(postgresUrl).connect();
  await client.query(`CREATE DATABASE ${TEMPLATE}`).finally(() => client.end());
  const env = {
    PORT: '0',
    DATABASE_URL: Object.assign(new URL(postgresUrl), { pathname: TEMPLATE }).href,
    GALLEY_DATA_DIR: join(folder, TEMPLATE),
    GALLEY_ADMIN_KEY: ADMIN_KEY,
    GALLEY_SECRET_KEY: SECRET_KEY,
  };
  const galley = spawn(process.execPath, [BIN, 'start'], {
    env,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  createInterface(galley.stdout).on(
    'line',
    (line) => line.includes('is ready at') && galley.kill(),
  );
  const [code] = await once(galley, 'exit');
  if (code !== 0) throw new Error(`Galley's first start ended with ${code}.`);
}
