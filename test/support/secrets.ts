import { COMPOSIO_KEY } from './composio-server.js';
import { ADMIN_KEY, SECRET_KEY } from './galley.js';
import { MODEL_KEY } from './model-server.js';

/** For a test to give wherever a tenant gives a secret. */
export const TENANT_SECRET = 'a-secret-of-a-tenant-0123456789';

/** The keys of the tests, and the shapes of API keys, signing secrets and Clerk's tokens. */
export const SECRETS = [
  ...[ADMIN_KEY, SECRET_KEY, MODEL_KEY, COMPOSIO_KEY, TENANT_SECRET],
  'gk_[0-9a-f]{64}',
  'whsec_[A-Za-z0-9+/]{24}',
  'eyJhbGciOiJSUzI1NiI[\\w-]+\\.',
].join('|');

/** The tables, and the log, that hold a match of `pattern` in plain text. */
export async function placesWith(galley, pattern) {
  const tables = await galley.sql(`SELECT tablename FROM pg_tables WHERE schemaname = 'public'`);
  const searches = tables.map(
    ({ tablename: name }) => `(SELECT '${name}' AS name FROM "${name}" t WHERE (t.*)::text ~ $1)`,
  );
  const found = await galley.sql(searches.join(' UNION '), [pattern]);
  const inLog = new RegExp(pattern).test(galley.output);
  return [...found.map(({ name }) => name), ...(inLog ? ['the log'] : [])].sort();
}
