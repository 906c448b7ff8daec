import type { Config } from '#platform/config';
import { withDatabase } from './with-database.js';

export async function migrate(config: Config): Promise<void> {
  const applied = await withDatabase(config, 'create', ({ connections }) =>
    connections.withStartupLock(() => connections.migrations.apply()),
  );
  for (const name of applied) console.log(`Applied ${name}`);
  console.log('The database is up to date.');
}
