import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import { inject } from 'vitest';
import { variablesFor } from '../../scripts/services.js';
import { Client } from './client.js';
import { ADMIN_KEY, BIN, SECRET_KEY, TEMPLATE } from './template.js';
import { until } from './until.js';
import { Workspace } from './workspace.js';

export { ADMIN_KEY, SECRET_KEY };

/** It leaves out a Postgres that was put on `PATH`, as CI does, so that Galley takes npm's. */
export const SYSTEM_PATH = '/usr/bin:/bin';

export function scratchFolder() {
  return mkdtempSync(join(inject('scratch'), 'data-'));
}

/** As the superuser, whom row-level security does not bind. */
export async function query(url, text, values = undefined) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    const result = await client.query(text, values);
    return [result].flat().at(-1).rows;
  } finally {
    await client.end();
  }
}

/** In server mode it is always empty, because there each installation needs an id of its own in Redis. */
export async function newDatabase({ seeded = false } = {}) {
  const url = new URL(inject('postgresUrl'));
  const name = `test_${randomUUID().replaceAll('-', '')}`;
  const origin = inject('services') ? 'OWNER owner' : seeded ? `TEMPLATE ${TEMPLATE}` : '';
  await query(url.href, `CREATE DATABASE ${name} ${origin}`);
  url.pathname = name;
  return url.href;
}

/**
 * Tests keep the superuser's URL. Under `npm run test:server` Galley itself gets Redis, and reaches
 * that database as an owner who is no superuser: through PgBouncer, and directly with TLS.
 * With `UNPOOLED` it goes only directly.
 */
function environmentOf(env) {
  const url = URL.canParse(env.DATABASE_URL) && new URL(env.DATABASE_URL);
  const isShared = inject('services') && url.host === new URL(inject('postgresUrl')).host;
  const server = isShared && variablesFor(inject('services'), url.pathname);
  const unpooled = server && env.UNPOOLED && { DATABASE_URL: server.DATABASE_DIRECT_URL };
  return { PATH: process.env.PATH, PORT: '0', ...env, ...server, ...unpooled };
}

/** Runs a command of the CLI to its end. */
export async function command(env, ...args) {
  const galley = new Galley(env, { args }).spawn();
  return { code: await galley.exited, output: galley.output };
}

/** The built product, in a process of its own. */
export class Galley {
  url;
  /** Everything that it has printed, over all its starts. */
  output = '';
  process;
  exited;

  constructor(
    public env,
    private options = {},
  ) {}

  /** On a new database of the suite's Postgres. */
  static async start(env = {}) {
    return new Galley({
      DATABASE_URL: env.DATABASE_URL ?? (await newDatabase()),
      GALLEY_DATA_DIR: scratchFolder(),
      GALLEY_ADMIN_KEY: ADMIN_KEY,
      GALLEY_SECRET_KEY: SECRET_KEY,
      ...env,
    }).start();
  }

  /** A second process of the same installation. */
  sibling(env = {}) {
    return new Galley({ ...this.env, PORT: '0', ...env }).start();
  }

  spawn() {
    const { bin = BIN, args = ['start'], ...options } = this.options;
    const env = environmentOf(this.env);
    this.process = spawn(process.execPath, [bin, ...args], { env, ...options });
    this.exited = once(this.process, 'close').then(([code]) => code);
    for (const stream of [this.process.stdout, this.process.stderr]) {
      stream.setEncoding('utf8').on('data', (text) => (this.output += text));
    }
    return this;
  }

  async start() {
    const from = this.output.length;
    this.spawn();
    this.url = await until(
      () => {
        if (this.process.exitCode !== null) throw new Error(`Galley ended:\n${this.output}`);
        return /is ready at (\S+)/.exec(this.output.slice(from))?.[1];
      },
      'Galley to start',
      100,
    ).catch((error) => {
      this.process.kill('SIGKILL');
      throw error;
    });
    return this;
  }

  /** Answers with its exit code. */
  stop(signal = 'SIGTERM') {
    this.process.kill(signal);
    return this.exited;
  }

  async killAndRestart() {
    await this.stop('SIGKILL');
    await this.start();
  }

  /** A caller with that key, or with none. */
  as(key = undefined, headers = {}) {
    return new Client(this, key, headers);
  }

  get operator() {
    return this.as(this.env.GALLEY_ADMIN_KEY);
  }

  async newWorkspace(fields = {}) {
    const { workspace, api_key } = await this.operator.post('/api/admin/workspaces', {
      name: 'Acme',
      ...fields,
    });
    return new Workspace(this, workspace.id, api_key);
  }

  sql(text, values = undefined) {
    return query(this.env.DATABASE_URL, text, values);
  }

  /** SQL as Galley's own code would run it in that workspace's context. */
  sqlIn(workspace, text) {
    return this.sql(`SET ROLE galley_tenant; SET galley.workspace_id = '${workspace.id}'; ${text}`);
  }
}
