import pg from 'pg';
import { DataSource, getMetadataArgsStorage, type MigrationInterface } from 'typeorm';
import type { PostgresDriver } from 'typeorm/driver/postgres/PostgresDriver.js';
import { StartupError } from '#config';
import type { Logger } from '#logging';
import { roundTrip } from './round-trip.js';
import { SharedTrips } from './shared-trips.js';
import { SnakeCaseNames } from './snake-case-names.js';
import type { Statement } from './sql.js';

const POOL_SIZE = 10;
const CONNECT_MILLISECONDS = 10_000;

type Migration = new () => MigrationInterface;

/** The process's pool. It knows no workspace: all other code goes through `Database`. */
export class Connections {
  readonly lookups = new SharedTrips((statements) => this.send(statements));
  readonly writes = new SharedTrips((statements) => this.send(statements));
  private readonly pool: pg.Pool;

  private constructor(
    readonly url: string,
    readonly orm: DataSource,
    private readonly logger: Logger,
  ) {
    this.pool = (orm.driver as PostgresDriver).master as pg.Pool;
  }

  /** Call it once every library is imported: that is what registers their entities. */
  static async open(url: string, migrations: Migration[], logger: Logger): Promise<Connections> {
    const orm = new DataSource({
      type: 'postgres',
      url,
      driver: pg,
      applicationName: 'galley',
      poolSize: POOL_SIZE,
      connectTimeoutMS: CONNECT_MILLISECONDS,
      installExtensions: false,
      entities: getMetadataArgsStorage().tables.map(({ target }) => target),
      namingStrategy: new SnakeCaseNames(),
      migrations,
      // The pool replaces it, and whatever needs Postgres meanwhile reports its own failure.
      poolErrorHandler: (err: unknown) => logger.debug({ err }, 'lost an idle database connection'),
      extra: {
        idleTimeoutMillis: 60_000,
        // The statement under way gets the error too. Unheard, the event would end the process.
        onConnect: (client: pg.Client) => client.on('error', () => undefined),
      },
    });
    try {
      await orm.initialize();
    } catch (error) {
      const { message, code } = error as NodeJS.ErrnoException;
      throw new StartupError(
        `Cannot connect to Postgres at ${new URL(url).host}: ${message || String(code)}.`,
      );
    }
    return new Connections(url, orm, logger);
  }

  async send(statements: readonly Statement[]): Promise<unknown[][]> {
    const client = await this.pool.connect();
    try {
      const results = await roundTrip(client, statements);
      client.release();
      return results;
    } catch (error) {
      // After a plain refusal the connection is sound. After anything else it is thrown away.
      client.release(!(error instanceof pg.DatabaseError && error.severity === 'ERROR'));
      throw error;
    }
  }

  /** Runs `work` in one process at a time, such as migrations and seeds when several start. */
  async underStartupLock<T>(work: () => Promise<T>): Promise<T> {
    const client = await this.pool.connect();
    try {
      await client.query(`SELECT pg_advisory_lock(hashtext('galley startup'))`);
      return await work();
    } finally {
      client.release(true);
    }
  }

  async migrate(): Promise<void> {
    const known = this.orm.migrations.map((migration) => migration.constructor.name);
    for (const { name } of await this.orm.runMigrations({ transaction: 'all' })) {
      this.logger.debug({ migration: name }, 'migrated');
    }
    const newer = await this.pool.query('SELECT FROM migrations WHERE name <> ALL($1)', [known]);
    if (newer.rowCount) {
      throw new StartupError('A newer Galley has used this database. Upgrade Galley to open it.');
    }
  }

  async close(): Promise<void> {
    await this.orm.destroy();
  }
}
