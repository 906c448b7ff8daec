import 'reflect-metadata';
import { readdirSync } from 'node:fs';
import type { Config } from '#platform/config';
import { ConnectionPool, type SqlMigration } from '#platform/database';
import type { Logger } from '#platform/observability';

type Migration = new () => SqlMigration;

async function loadMigrations(): Promise<Migration[]> {
  const folder = new URL('../../../migrations/', import.meta.url);
  const files = readdirSync(folder).filter((file) => file.endsWith('.js'));
  const modules = await Promise.all(
    files.map((file) => import(new URL(file, folder).href) as Promise<Record<string, Migration>>),
  );
  return modules.flatMap((exported) => Object.values(exported));
}

/** `url` is the operator's, or that of the embedded Postgres. */
export async function openDatabase(
  config: Config,
  url: string,
  logger: Logger,
): Promise<ConnectionPool> {
  return ConnectionPool.open({ ...config.database, url }, await loadMigrations(), logger);
}
