import { randomUUID } from 'node:crypto';
import pg from 'pg';
import { afterAll, beforeAll, beforeEach, expect, it } from 'vitest';
import { sql } from '#platform/database';
import { GroupCommit } from '../../libs/platform/database/src/group-commit.js';
import { roundTrip } from '../../libs/platform/database/src/round-trip.js';
import { WriteRouter } from '../../libs/platform/database/src/write-router.js';
import { command, newDatabase, query } from '../support/galley.js';

const [ACME, RIVAL] = [randomUUID(), randomUUID()];
let url, pool, group, roundTrips;

const insert = (text) => sql`INSERT INTO notes (text) VALUES (${text}) RETURNING text`;
const stored = () =>
  query(url, 'SELECT workspace_id, text, xmin::text AS commit FROM notes ORDER BY text');
const statusesOf = async (writes) => (await Promise.allSettled(writes)).map(({ status }) => status);

beforeAll(async () => {
  url = await newDatabase({ seeded: true });
  await command({ DATABASE_URL: url }, 'migrate');
  await query(
    url,
    `CREATE TABLE notes (workspace_id uuid, text text UNIQUE); CALL isolate_by_workspace('notes')`,
  );
  pool = new pg.Pool({ connectionString: url });
  pool.on('connect', (client) => client.on('error', () => {}));
  group = new GroupCommit(async (statements, plans) => {
    roundTrips++;
    const client = await pool.connect();
    return roundTrip(client, statements, plans).finally(() => client.release(true));
  });
});
beforeEach(async () => {
  await query(url, 'TRUNCATE notes');
  roundTrips = 0;
});
afterAll(() => pool.end());

it('gives writes that arrive together one commit, and each its own workspace and rows', async () => {
  const results = await Promise.all([
    group.submit(ACME, [insert('a'), insert('b')]),
    group.submit(RIVAL, [insert('c'), sql`SELECT text FROM notes`]),
  ]);

  expect(results).toEqual([
    [[{ text: 'a' }], [{ text: 'b' }]],
    [[{ text: 'c' }], [{ text: 'c' }]],
  ]);
  const rows = await stored();
  expect(rows.map(({ workspace_id }) => workspace_id)).toEqual([ACME, ACME, RIVAL]);
  expect([roundTrips, new Set(rows.map(({ commit }) => commit)).size]).toEqual([1, 1]);
});

it('fails only the write that is refused, and stores no part of that one', async () => {
  const statuses = await statusesOf([
    group.submit(ACME, [insert('before')]),
    group.submit(RIVAL, [insert('half'), insert('half')]),
    group.submit(ACME, [insert('after')]),
  ]);

  expect(statuses).toEqual(['fulfilled', 'rejected', 'fulfilled']);
  expect((await stored()).map(({ text }) => text)).toEqual(['after', 'before']);
});

it('lets the others commit while one write waits for a lock', async () => {
  await group.submit(ACME, [insert('locked')]);
  const holder = await pool.connect();
  await holder.query('BEGIN; SELECT FROM notes FOR UPDATE');

  const blocked = group.submit(ACME, [sql`UPDATE notes SET text = 'updated'`]);
  await group.submit(RIVAL, [insert('free')]);
  expect((await stored()).map(({ text }) => text)).toEqual(['free', 'locked']);

  await holder.query('COMMIT').finally(() => holder.release());
  await blocked;
  expect((await stored()).map(({ text }) => text)).toEqual(['free', 'updated']);
});

it('sends nothing again after a lost connection, since it may have committed', async () => {
  const asSuperuser = sql`SELECT set_config('role', 'none', true)`;
  const statuses = await statusesOf([
    group.submit(ACME, [insert('a')]),
    group.submit(RIVAL, [asSuperuser, sql`SELECT pg_terminate_backend(pg_backend_pid())`]),
  ]);

  expect([statuses, roundTrips]).toEqual([['rejected', 'rejected'], 1]);
});

it('puts at most 200 writes into one round trip', async () => {
  await Promise.all(Array.from({ length: 201 }, (_, index) => group.submit(ACME, [insert(index)])));

  expect([roundTrips, (await stored()).length]).toEqual([2, 201]);
});

it("lets other workspaces commit while one's large write is under way", async () => {
  const sent = [];
  let finishLarge;
  const router = new WriteRouter(async (statements) => {
    const { length } = statements.at(-1).values[0];
    if (length > 1000) await new Promise((resolve) => (finishLarge = resolve));
    sent.push(length);
    return statements.map(() => []);
  });
  const large = router.submit(ACME, [insert('x'.repeat(1_000_000))]);
  const own = router.submit(ACME, [insert('xx')]);

  await router.submit(RIVAL, [insert('x')]);
  expect(sent).toEqual([1]);
  finishLarge();
  await Promise.all([large, own]);
  expect(sent).toEqual([1, 1_000_000, 2]);
});
