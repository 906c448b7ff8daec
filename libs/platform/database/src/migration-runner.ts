import type pg from 'pg';
import { type DataSource, MigrationExecutor, type MigrationInterface } from 'typeorm';
import { StartupError } from '#platform/config';
import { sqlStateOf } from './failures.js';

const OLDEST_POSTGRES = 15;
const INSUFFICIENT_PRIVILEGE = '42501';

export type Migration = new () => MigrationInterface;

/** Lists and applies migrations. Apply them only under the start-up lock. */
export class MigrationRunner {
  constructor(
    private readonly orm: DataSource,
    private readonly pool: pg.Pool,
  ) {}

  /** The migrations in this version of Galley. */
  get knownNames(): string[] {
    return this.orm.migrations.map((migration) => migration.constructor.name).sort();
  }

  /**
   * The migrations that have been applied. It refuses a database that a newer Galley has migrated.
   */
  async listAppliedNames(): Promise<string[]> {
    const table = await this.pool.query(`SELECT WHERE to_regclass('migrations') IS NOT NULL`);
    if (!table.rowCount) return [];
    const { rows } = await this.pool.query<{ name: string }>('SELECT name FROM migrations');
    const names = rows.map(({ name }) => name).sort();
    if (names.every((name) => this.knownNames.includes(name))) return names;
    throw new StartupError('A newer Galley has used this database. Upgrade Galley to open it.');
  }

  async listPendingNames(): Promise<string[]> {
    const applied = await this.listAppliedNames();
    return this.knownNames.filter((name) => !applied.includes(name));
  }

  /** Applies the pending ones among `wanted`, in one transaction. Returns their names. */
  async apply(wanted: readonly string[] = this.knownNames): Promise<string[]> {
    const names = (await this.listPendingNames()).filter((name) => wanted.includes(name));
    if (names.length === 0) return [];
    await this.requireRecentPostgres();
    const runner = this.orm.createQueryRunner();
    try {
      await runner.manager.transaction(async () => {
        const executor = new MigrationExecutor(this.orm, runner);
        for (const migration of await executor.getPendingMigrations()) {
          if (names.includes(migration.name)) await executor.executeMigration(migration);
        }
      });
    } catch (cause) {
      if (sqlStateOf(cause) !== INSUFFICIENT_PRIVILEGE) throw cause;
      throw new StartupError(
        `Postgres refused a migration: ${(cause as Error).message}. The user must own the database, and either be able to create roles or have been granted the roles galley_tenant and galley_system.`,
        { cause },
      );
    } finally {
      await runner.release();
    }
    return names;
  }

  private async requireRecentPostgres(): Promise<void> {
    const { rows } = await this.pool.query<{ major: number }>(
      `SELECT current_setting('server_version_num')::integer / 10000 AS major`,
    );
    if ((rows[0]?.major ?? 0) >= OLDEST_POSTGRES) return;
    throw new StartupError(
      `Galley needs Postgres ${OLDEST_POSTGRES} or later. Upgrade the server.`,
    );
  }
}
