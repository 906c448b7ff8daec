import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, expect, it } from 'vitest';
import { ComposioServer } from '../support/composio-server.js';
import { furnish } from '../support/fixtures.js';
import { routesOf } from '../support/routes.js';
import { withGalley } from '../support/stack.js';
import { until } from '../support/until.js';

const COPIES = 3000;
/** Postgres keeps a statement's plan from its sixth run on a connection. */
const WARM_UPS = 8;
/** An idle connection reports what it has read within this time. */
const REPORT_MILLISECONDS = 10_500;

const composio = await ComposioServer.start();
let galley, model;
withGalley((stack) => ({ galley, model } = stack), {
  ...composio.env,
  GALLEY_OUTBOUND_ALLOW: '127.0.0.1',
  DATABASE_POOL_SIZE: '4',
  // Behind a pooler no plan is ever kept.
  UNPOOLED: 'true',
});
afterAll(() => composio.stop());

/** The value of a column in copy `n`. Keys differ from copy to copy, and no copy is a job. */
function copyOf({ name, type, is_key }) {
  if (name === 'due_at') return 'NULL';
  if (!is_key || name === 'workspace_id') return name;
  if (/^(integer|bigint)$/.test(type)) return `${name} + n * 1000`;
  if (type === 'date') return `${name} - n`;
  if (type === 'uuid') return `md5(${name}::text || n)::uuid`;
  if (type === 'digest') return `encode(sha256((${name} || n)::bytea), 'hex')`;
  return type === 'text' ? `${name} || n` : name;
}

async function multiplyRowsOf({ id }) {
  const tables = await galley.sql(`
    SELECT relname AS table, json_agg(json_build_object(
      'name', quote_ident(attname), 'type', atttypid::regtype,
      'is_key', EXISTS (SELECT FROM pg_index WHERE indrelid = c.oid AND indisunique
        AND attnum = ANY (indkey)))) AS columns
    FROM pg_class c JOIN pg_attribute ON attrelid = c.oid
    WHERE relrowsecurity AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
    GROUP BY relname HAVING 'workspace_id' = ANY (array_agg(attname))`);
  const inserts = tables.map(
    ({ table, columns }) => `
      INSERT INTO ${table} (${columns.map(({ name }) => name)}) OVERRIDING SYSTEM VALUE
      SELECT ${columns.map(copyOf)} FROM generate_series(1, ${COPIES}) n,
        (SELECT * FROM ${table} WHERE workspace_id = '${id}' LIMIT 2) originals
      ON CONFLICT DO NOTHING;
      -- It would have Postgres forget its plans, at a time of its own choosing.
      ALTER TABLE ${table} SET (autovacuum_enabled = off)`,
  );
  await galley.sql(`SET session_replication_role = replica; ${inserts.join(';')}; ANALYZE`);
}

/** Rows that scans have gone through, by table. */
async function readsSoFar() {
  await sleep(REPORT_MILLISECONDS);
  return galley.sql(`
    SELECT relname AS table, n_live_tup::int AS size, (seq_tup_read + (
      SELECT coalesce(sum(idx_tup_read), 0) FROM pg_stat_user_indexes WHERE relid = t.relid))::int AS rows
    FROM pg_stat_user_tables t ORDER BY relname`);
}

it("reads none of a large neighbour's rows, for any list or search", async () => {
  const [large, small] = await Promise.all(
    ['large', 'small'].map((mark) =>
      furnish(galley, { mark, composio, modelUrl: model.url, sink: model.url }),
    ),
  );
  await until(async () => (await large.get('/api/documents?status=processed')).total > 0);
  await multiplyRowsOf(large);
  const routes = routesOf(await galley.as().get('/openapi.json')).filter(
    ({ method, isTenants, path }) =>
      method === 'GET' && isTenants && !/(current\/export|events)$/.test(path),
  );
  const read = (workspace, route) => {
    const ids = route.kinds.map((kind) => workspace.ids[kind]);
    const words = (name) => (name === 'query' ? 'large small' : undefined);
    return workspace.send('GET', route.request(ids, words).url);
  };
  for (const route of routes) {
    for (let time = 0; time < WARM_UPS; time++) await read(large, route);
  }

  const before = await readsSoFar();
  for (const route of routes) await read(small, route);
  const after = await readsSoFar();

  expect(after.filter(({ size }) => size >= COPIES).length).toBeGreaterThan(25);
  expect(after.find(({ table }) => table === 'executions').rows).toBeGreaterThan(
    before.find(({ table }) => table === 'executions').rows,
  );
  const heavy = after
    .map(({ table, rows }, index) => ({ table, rows: rows - before[index].rows }))
    .filter(({ rows }) => rows >= COPIES / 2);
  expect(heavy).toEqual([]);
}, 240_000);
