import pg from 'pg';
import { DataSource, getMetadataArgsStorage } from 'typeorm';
import type { PostgresDriver } from 'typeorm/driver/postgres/PostgresDriver.js';
import type { DatabaseSettings } from '#platform/config';
import type { Logger } from '#platform/observability';
import { cannotConnect } from './cannot-connect.js';
import { isUnavailable } from './failures.js';
import { type Migration, Migrations } from './migrations.js';
import { keepNoStatementsOn, type Plans, roundTrip } from './round-trip.js';
import {
  CONNECT_MILLISECONDS,
  isBehindPooler,
  KEEP_ALIVE,
  requireEcho,
  withSession,
} from './sessions.js';
import { SharedTrips } from './shared-trips.js';
import { SnakeCaseNames } from './snake-case-names.js';
import type { Statement } from './sql.js';
import { Watchdog } from './watchdog.js';

async function prepare(client: pg.Client, watchdog: Watchdog): Promise<void> {
  // The statement under way gets the error too. Unheard, the event would end the process.
  client.on('error', () => undefined);
  watchdog.watch(client);
  if (await isBehindPooler(client)) keepNoStatementsOn(client);
}

/** The process's pool. It knows no workspace: all other code goes through `Database`. */
export class Connections {
  readonly lookups = new SharedTrips((statements, plans) => this.send(statements, plans));
  readonly writes = new SharedTrips((statements, plans) => this.send(statements, plans));
  readonly migrations: Migrations;
  private readonly pool: pg.Pool;

  private constructor(
    /** For `LISTEN`, and whatever else outlasts a transaction. */
    readonly directUrl: string,
    readonly orm: DataSource,
    private readonly watchdog: Watchdog,
  ) {
    this.pool = (orm.driver as PostgresDriver).master as pg.Pool;
    this.migrations = new Migrations(orm, this.pool);
    void watchdog.patrol(() => this.usage.busy > 0);
  }

  /** Call it once every library is imported: that is what registers their entities. */
  static async open(
    { url, directUrl, poolSize }: DatabaseSettings & { url: string },
    migrations: Migration[],
    logger: Logger,
  ): Promise<Connections> {
    const watchdog = new Watchdog(directUrl ?? url, logger);
    const onConnect = (client: pg.Client): Promise<void> => prepare(client, watchdog);
    const orm = new DataSource({
      type: 'postgres',
      url,
      driver: pg,
      applicationName: 'galley',
      poolSize,
      connectTimeoutMS: CONNECT_MILLISECONDS,
      installExtensions: false,
      entities: getMetadataArgsStorage().tables.map(({ target }) => target),
      namingStrategy: new SnakeCaseNames(),
      migrations,
      // The pool replaces it, and whatever needs Postgres meanwhile reports its own failure.
      poolErrorHandler: (err: unknown) => logger.debug({ err }, 'lost an idle database connection'),
      extra: { idleTimeoutMillis: 60_000, onConnect, ...KEEP_ALIVE },
    });
    await orm.initialize().catch((cause: unknown) => {
      throw cannotConnect(url, cause);
    });
    const connections = new Connections(directUrl ?? url, orm, watchdog);
    if (directUrl ?? (await connections.isPooled())) {
      await requireEcho(connections.directUrl, connections.pool);
    }
    return connections;
  }

  get usage(): { busy: number; idle: number; waiting: number } {
    const { totalCount, idleCount, waitingCount } = this.pool;
    return { busy: totalCount - idleCount, idle: idleCount, waiting: waitingCount };
  }

  async isPooled(): Promise<boolean> {
    const client = await this.pool.connect();
    return isBehindPooler(client).finally(() => client.release());
  }

  async send(statements: readonly Statement[], plans?: Plans): Promise<unknown[][]> {
    const client = await this.pool.connect();
    try {
      const results = await roundTrip(client, statements, plans);
      client.release();
      return results;
    } catch (error) {
      // After a plain refusal the connection is sound. After anything else it is thrown away.
      const isRefusal = error instanceof pg.DatabaseError && error.severity === 'ERROR';
      client.release(!isRefusal || isUnavailable(error));
      throw error;
    }
  }

  /** For changes to the schema, and the operator's commands. The owner sees every workspace. */
  asOwner<T>(work: (session: pg.Client) => Promise<T>): Promise<T> {
    return withSession(this.directUrl, work);
  }

  /** Runs `work` in one process at a time, such as migrations and seeds when several start. */
  underStartupLock<T>(work: (session: pg.Client) => Promise<T>): Promise<T> {
    return this.asOwner(async (session) => {
      await session.query(`SELECT pg_advisory_lock(hashtext('galley startup'))`);
      return work(session);
    });
  }

  async close(): Promise<void> {
    await this.orm.destroy().finally(() => this.watchdog.stop());
  }
}
