import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type Config, StartupError } from '#platform/config';
import type { ConnectionPool } from '#platform/database';
import { EmbeddedPostgres } from '#platform/embedded-postgres';
import { Logger } from '#platform/observability';
import { InstallationKeys } from '#platform/secrets';
import { prepareDataDir } from '../data-dir.js';
import { openDatabase } from '../open-database.js';

export interface OpenedDatabase {
  readonly connections: ConnectionPool;
  readonly keys: InstallationKeys;
  readonly logger: Logger;
}

export function hasDatabase({ database, server }: Config): boolean {
  return database.url !== undefined || existsSync(join(server.dataDir, 'postgres'));
}

/**
 * Opens the database for `work`. An embedded Postgres is shared with a running Galley, or started.
 */
export async function withDatabase<T>(
  config: Config,
  ifMissing: 'create' | 'refuse',
  work: (opened: OpenedDatabase) => Promise<T>,
): Promise<T> {
  const { dataDir } = config.server;
  if (ifMissing === 'refuse' && !hasDatabase(config)) {
    throw new StartupError(`${dataDir} holds no database. Set GALLEY_DATA_DIR or DATABASE_URL.`);
  }
  const keys = new InstallationKeys(config);
  const logger = new Logger(config);
  let postgres;
  if (config.database.url === undefined) {
    prepareDataDir(dataDir);
    postgres = await EmbeddedPostgres.startOrAttach(dataDir, keys.getDatabasePassword());
  }
  try {
    const connections = await openDatabase(
      config,
      config.database.url ?? postgres?.url ?? '',
      logger,
    );
    return await work({ connections, keys, logger }).finally(() => connections.close());
  } finally {
    await postgres?.stop();
  }
}
