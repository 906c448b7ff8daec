import { expect, it } from 'vitest';
import { runAsSystem } from '#platform/context';
import { ConnectionPool, Database, identifier, sql } from '#platform/database';
import { withGalley } from '../support/stack.js';
import { RECIPES } from '../support/workspace.js';

let galley, acme, rival, theirs;

withGalley(async (stack) => {
  ({ galley, acme } = stack);
  rival = await galley.newWorkspace({ name: 'Rival' });
  for (const workspace of [acme, rival]) {
    const recipe = await workspace.recipe(['hello'], { schedule_config: { type: 'trigger' } });
    const document = await workspace.document('notes.txt', `zebra ${workspace.id}`);
    theirs = { recipe, document, run: await workspace.run(recipe) };
  }
});

const TENANT_TABLES = `
  SELECT c.oid, relname AS name, relrowsecurity AND relforcerowsecurity AS forced
  FROM pg_class c JOIN pg_attribute ON attrelid = c.oid AND attname = 'workspace_id'
  WHERE relkind IN ('r', 'p')`;

const unprotected = async () =>
  (await galley.sql(TENANT_TABLES)).filter(({ forced }) => !forced).map(({ name }) => name);

it('forces row-level security on every table with a workspace_id', async () => {
  expect(await unprotected()).toEqual([]);

  await galley.sql('CREATE TABLE forgotten (workspace_id uuid)');
  expect(await unprotected()).toEqual(['forgotten']);
  await galley.sql('DROP TABLE forgotten');
});

it('includes the workspace in every reference between tenant tables', async () => {
  const loose = await galley.sql(`
    WITH tenant AS (${TENANT_TABLES})
    SELECT conname FROM pg_constraint
    WHERE contype = 'f' AND confrelid IN (SELECT oid FROM tenant)
      AND pg_get_constraintdef(oid) !~ '^FOREIGN KEY \\([^)]*workspace_id'`);

  expect(loose).toEqual([]);
});

it("shows SQL with no WHERE only its own workspace's rows, through Galley's own connection", async () => {
  const connections = await ConnectionPool.open({ url: galley.env.DATABASE_URL }, [], console);
  const database = new Database(connections);
  const seen = new Set();
  try {
    for (const { name } of await galley.sql(TENANT_TABLES)) {
      const all = sql`SELECT workspace_id FROM ${identifier(name)}`;
      const read = () =>
        Promise.all([
          database.query(all),
          database.write(all),
          database.transaction((t) => t.query(all)),
        ]);
      // Both at once, so that they share a round trip and a commit.
      const [ours, others] = await Promise.all(
        [acme, rival].map(({ id }) => runAsSystem(id, 'test', read)),
      );
      for (const row of ours.flat()) expect(row.workspace_id, name).toBe(acme.id);
      for (const row of others.flat()) expect(row.workspace_id, name).toBe(rival.id);
      if (ours.flat().length > 0) seen.add(name);
    }
    await expect(database.query(sql`SELECT 1`)).rejects.toThrow('outside any context');

    const [refused, kept] = await runAsSystem(acme.id, 'test', () =>
      Promise.allSettled([
        database.write(sql`UPDATE agents SET workspace_id = ${rival.id}`),
        database.write(sql`UPDATE agents SET description = 'kept'`),
      ]),
    );
    expect(refused.reason.message).toContain('row-level security');
    expect(kept.status).toBe('fulfilled');
  } finally {
    await connections.close();
  }
  expect([...seen]).toEqual(
    expect.arrayContaining(['agents', 'documents', 'executions', 'recipes']),
  );
  expect((await acme.get('/api/agents')).items[0].description).toBe('kept');
  expect((await rival.get('/api/agents')).items[0].description).toBe('');
});

it("answers 404 for another workspace's ids, and ignores a spoofed header", async () => {
  const paths = [
    `/api/agents/${theirs.recipe.steps[0].agent_id}`,
    `/api/documents/${theirs.document.id}`,
    `${RECIPES}/${theirs.recipe.id}`,
    `${RECIPES}/${theirs.recipe.id}/executions`,
    `${RECIPES}/executions/${theirs.run.execution_id}`,
  ];
  for (const path of paths) {
    expect((await rival.send('GET', path)).status).toBe(200);
    const answer = await acme.send('GET', path, undefined, { 'x-workspace-id': rival.id });
    expect([answer.status, answer.headers.get('x-workspace-id')]).toEqual([404, acme.id]);
  }
  expect((await acme.search('zebra')).map(({ content }) => content)).toEqual([`zebra ${acme.id}`]);
});

it("refuses a recipe that uses another workspace's agent", async () => {
  const draft = await acme.draft([
    { prompt_template: 'x', agent_id: theirs.recipe.steps[0].agent_id },
  ]);

  expect(await acme.refusal('POST', RECIPES, draft)).toMatchObject({
    status: 400,
    param: 'steps[0].agent_id',
  });
});

it('stores no key, only its digest', async () => {
  expect(JSON.stringify(await galley.sql('SELECT * FROM api_keys'))).not.toContain(acme.key);
});
