// Run by `npm run record-release`, against the release's own build.
import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { Galley, query, scratchFolder } from '../support/galley.js';
import { routesOf } from '../support/routes.js';
import { until } from '../support/until.js';
import { RECIPES } from '../support/workspace.js';
import { commandsOf, variablesOf } from './command-line.js';
import { embeddedUrlOf, packDataDirectory } from './data-directory.js';
import { startOutsideServices } from './outside-services.js';
import { migrationsOf, RECORDED } from './recordings.js';
import { addSettledData, OPERATOR_READS } from './settled-data.js';
import { addUnfinishedWork } from './unfinished-work.js';

const { RELEASE_COMMIT, RELEASE_CHECKOUT } = process.env;

/** What these answer is built in, ranked, or counted from today, so a release may change it. */
const NOT_STORED =
  /\/(models|prompts|tiers|tools|scopes|search|executions\/stats|marketplace\/(items|featured|stats))(\/\{id})?$/;

/** Galley deletes or ends rows by these times. They are moved on, so that the data stays whole. */
const EXPIRY_COLUMNS = `
  SELECT table_name, column_name FROM information_schema.columns
  WHERE table_schema = 'public' AND (column_name IN ('expires_at', 'deadline')
    OR (table_name, column_name) IN (('event_deliveries', 'created_at'), ('trigger_log', 'created_at'),
      ('prompt_samples', 'created_at'), ('agent_status_changes', 'changed_at')))`;

async function postponeExpiry(galley) {
  for (const { table_name: table, column_name: column } of await galley.sql(EXPIRY_COLUMNS)) {
    await galley.sql(`UPDATE ${table} SET ${column} = ${column} + interval '100 years'`);
  }
  await galley.sql(`UPDATE gateway_files SET due_at = expires_at`);
}

async function tablesWhere(galley, having, condition) {
  const tables = await galley.sql(`
    SELECT DISTINCT table_name AS name FROM information_schema.columns
    WHERE table_schema = 'public' AND ${having}`);
  const selects = tables.map(({ name }) => `SELECT '${name}' AS name WHERE ${condition(name)}`);
  return (await galley.sql(selects.join(' UNION ALL '))).map(({ name }) => name);
}

/** Only cf47ff4 uses `request_counts`. It stays so that its processes work during an upgrade. */
const emptyTables = (galley) =>
  tablesWhere(
    galley,
    `table_name <> 'request_counts'`,
    (name) => `NOT EXISTS (SELECT FROM ${name})`,
  );

const tablesWithOpenJobs = (galley) =>
  tablesWhere(
    galley,
    `column_name = 'lease_token'`,
    (name) => `EXISTS (SELECT FROM ${name} WHERE due_at < now() + interval '1 day')`,
  );

/** The answer to every GET route that shows what the workspace stored. */
async function readEverything(galley, { acme, morePaths }, description) {
  const today = new Date().toISOString().slice(0, 10);
  const { file_path } = await acme.get(`/api/documents/${acme.ids.documents}`);
  const routes = routesOf(description).filter(
    ({ method, path, isTenants }) => method === 'GET' && isTenants && !NOT_STORED.test(path),
  );
  const paths = routes.map((route) => {
    const values = route.path.endsWith('/usage') ? { from: today, to: today } : { path: file_path };
    const ids = route.kinds.map((kind) => acme.ids[kind]);
    return route.request(ids, (name) => values[name]).url.replace(/\?$/, '');
  });
  const reads = { workspace: {}, operator: {} };
  for (const path of [...paths, ...morePaths]) reads.workspace[path] = await acme.get(path);
  for (const path of OPERATOR_READS) reads.operator[path] = await galley.operator.get(path);
  return reads;
}

it(`records ${RELEASE_COMMIT}, with rows in every table`, async () => {
  const [cwd, output] = [scratchFolder(), scratchFolder()];
  const dataDir = join(cwd, 'data');
  const write = (file, value) => writeFileSync(join(output, file), `${JSON.stringify(value)}\n`);
  const keyIn = (name) => readFileSync(join(dataDir, `${name}.key`), 'utf8').trim();
  const services = await startOutsideServices();
  const env = { ...services.env, GALLEY_DATA_DIR: dataDir, GALLEY_LIVE_SCORING_PERCENT: '100' };
  const options = { bin: join(RELEASE_CHECKOUT, 'bin/galley.js'), cwd };
  const galley = await new Galley(env, options).start();
  onTestFinished(() => galley.stop());
  galley.env = { ...env, GALLEY_ADMIN_KEY: keyIn('admin') };
  galley.sql = (text, values) => query(embeddedUrlOf(dataDir), text, values);

  const settled = await addSettledData(galley, services, cwd);
  await until(async () => (await tablesWithOpenJobs(galley)).length === 0, 'all jobs to end');
  settled.drives.stop();
  const { work, unblock } = await addUnfinishedWork(galley, services);
  await postponeExpiry(galley);
  expect(await emptyTables(galley), 'Add rows for these tables').toEqual([]);

  const { acme, webhookUrl } = settled;
  const description = await galley.as().get('/openapi.json');
  write('openapi.json', description);
  write('interface.json', {
    commands: commandsOf(RELEASE_CHECKOUT),
    variables: variablesOf(RELEASE_CHECKOUT),
    migrations: migrationsOf(RELEASE_CHECKOUT),
    scopes: (await acme.get('/api/api-keys/scopes')).scopes,
  });
  write('recipe.json', await acme.get(`${RECIPES}/${acme.ids['workflow-recipes']}/export`));
  write('reads.json', await readEverything(galley, settled, description));
  write('installation.json', {
    keys: { admin: keyIn('admin'), secret: keyIn('secret'), workspace: acme.key },
    composioAccounts: [...services.composio.accounts],
    origin: galley.url,
    webhookUrl,
    work,
  });

  const args = ['backup', join(output, 'backup.tar.gz')];
  const backup = new Galley(env, { ...options, args }).spawn();
  expect(await backup.exited, backup.output).toBe(0);
  await galley.stop('SIGKILL');
  unblock();
  const pidFile = join(dataDir, 'postgres/postmaster.pid');
  process.kill(parseInt(readFileSync(pidFile, 'utf8')), 'SIGINT');
  await until(() => !existsSync(pidFile), 'Postgres to stop');
  packDataDirectory(dataDir, join(output, 'data-directory.tar.br'));

  mkdirSync(RECORDED, { recursive: true });
  cpSync(output, join(RECORDED, RELEASE_COMMIT), { recursive: true });
});
