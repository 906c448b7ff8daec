import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import pg from 'pg';

export const ADMIN_KEY = 'the-operator-key-of-the-benchmarks-0123';
export const SECRET_KEY = 'the-secret-key-of-the-benchmarks-012345';

/** A folder that is removed when this process ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'galley-bench-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Starts a Node program, and waits until it prints "ready at <url>". */
export async function startServer(script, args, env) {
  const startedAt = performance.now();
  const child = spawn(process.execPath, [fileURLToPath(script), ...args], {
    env: { PATH: process.env.PATH, ...env },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const endWithUs = () => child.kill();
  process.on('exit', endWithUs);
  const exited = once(child, 'exit').then(() => process.off('exit', endWithUs));
  let url;
  for await (const line of createInterface(child.stdout)) {
    if ((url = /ready at (\S+)/.exec(line)?.[1])) break;
  }
  if (!url) throw new Error(`${script} did not start.`);
  child.stdout.resume();
  const stop = (signal) => (child.kill(signal), exited);
  return { url, pid: child.pid, readyMs: performance.now() - startedAt, stop };
}

/** Galley in embedded mode, with its default settings but for `env`. */
export async function startGalley(env = {}, args = []) {
  const server = await startServer(
    new URL('../../bin/galley.js', import.meta.url),
    ['start', ...args],
    {
      PORT: '0',
      GALLEY_ADMIN_KEY: ADMIN_KEY,
      GALLEY_DATA_DIR: env.GALLEY_DATA_DIR ?? scratchFolder(),
      ...env,
    },
  );

  return { ...server, newWorkspace: () => newWorkspaceAt(server.url) };
}

function callerAt(url, key) {
  return async (method, path, body) => {
    const response = await fetch(new URL(path, url), {
      method,
      headers: { authorization: `Bearer ${key}` },
      body: body instanceof FormData ? body : JSON.stringify(body),
    });
    if (!response.ok) throw new Error(`${method} ${path}: ${await response.text()}`);
    return response.status === 204 ? undefined : response.json();
  };
}

/** `call(method, path, body)` acts in it; `addRecipe` makes one step of each template. */
export async function newWorkspaceAt(url) {
  const { api_key } = await callerAt(url, ADMIN_KEY)('POST', '/api/admin/workspaces', {
    name: 'Bench',
  });
  const call = callerAt(url, api_key);
  const agent = await call('POST', '/api/agents', { name: 'Bench', agent_type: 'custom' });
  await call('POST', `/api/agents/${agent.id}/start`);
  const addRecipe = (templates, fields = {}) =>
    call('POST', '/api/workflow-recipes', {
      name: 'Bench',
      steps: templates.map((prompt_template, order) => ({
        step_id: `s${order}`,
        order,
        agent_id: agent.id,
        prompt_template,
      })),
      ...fields,
    });
  return { key: api_key, call, addRecipe };
}

/** The Postgres of the embedded Galley in that data directory. A query waits for it to be up. */
export function embeddedPostgresIn(folder) {
  const read = (path) => readFileSync(join(folder, path), 'utf8').trim();
  const lineOf = (number) => Number(read('postgres/postmaster.pid').split('\n')[number]);
  async function connect(triesLeft) {
    try {
      const settings = {
        host: '127.0.0.1',
        port: lineOf(3),
        user: 'galley',
        password: read('database.key'),
        database: 'postgres',
      };
      return await new pg.Client(settings).on('error', () => undefined).connect();
    } catch (error) {
      if (triesLeft === 0) throw error;
      return sleep(200).then(() => connect(triesLeft - 1));
    }
  }
  async function query(text) {
    const client = await connect(300);
    return (await client.query(text).finally(() => client.end())).rows;
  }
  return { pid: () => lineOf(0), query };
}
