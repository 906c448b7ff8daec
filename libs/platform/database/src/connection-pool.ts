import pg from 'pg';
import { DataSource, getMetadataArgsStorage } from 'typeorm';
import type { PostgresDriver } from 'typeorm/driver/postgres/PostgresDriver.js';
import type { DatabaseSettings } from '#platform/config';
import type { Logger } from '#platform/observability';
import { connectionError } from './connection-error.js';
import { ConnectionWatchdog } from './connection-watchdog.js';
import { isDiskFull, isUnavailable } from './failures.js';
import { GroupCommit } from './group-commit.js';
import { type Migration, MigrationRunner } from './migration-runner.js';
import { disablePreparedStatements, type PlanCaching, roundTrip } from './round-trip.js';
import {
  CONNECT_MILLISECONDS,
  isBehindPooler,
  KEEP_ALIVE,
  requireWorkingNotify,
  withSession,
} from './sessions.js';
import { SnakeCaseNamingStrategy } from './snake-case-naming-strategy.js';
import type { Statement } from './sql.js';
import { WriteRouter } from './write-router.js';

/** Workers retry their writes four times a second, so this does not lapse while they have any. */
const DISK_FULL_MILLISECONDS = 3000;

async function initializeClient(client: pg.Client, watchdog: ConnectionWatchdog): Promise<void> {
  // The running statement gets the error too. Without a listener, the event would end the process.
  client.on('error', () => undefined);
  watchdog.watch(client);
  if (await isBehindPooler(client)) disablePreparedStatements(client);
}

/**
 * The process's connection pool. It sets no workspace, so all other code goes through `Database`.
 */
export class ConnectionPool {
  readonly lookups = new GroupCommit((statements, plans) => this.sendStatements(statements, plans));
  readonly writes = new WriteRouter((statements, plans) => this.sendStatements(statements, plans));
  readonly urgentWrites = new GroupCommit((statements, plans) =>
    this.sendStatements(statements, plans),
  );
  readonly migrations: MigrationRunner;
  private readonly pool: pg.Pool;
  private diskFullAt = 0;

  private constructor(
    /** For `LISTEN`, and whatever else outlasts a transaction. */
    readonly directUrl: string,
    readonly orm: DataSource,
    private readonly watchdog: ConnectionWatchdog,
  ) {
    this.pool = (orm.driver as PostgresDriver).master as pg.Pool;
    this.migrations = new MigrationRunner(orm, this.pool);
    void watchdog.monitor(() => this.usage.busy > 0);
  }

  /** Call it once every library is imported: that is what registers their entities. */
  static async open(
    { url, directUrl, poolSize }: DatabaseSettings & { url: string },
    migrations: Migration[],
    logger: Logger,
  ): Promise<ConnectionPool> {
    const watchdog = new ConnectionWatchdog(directUrl ?? url, logger);
    const onConnect = (client: pg.Client): Promise<void> => initializeClient(client, watchdog);
    const orm = new DataSource({
      type: 'postgres',
      url,
      driver: pg,
      applicationName: 'galley',
      poolSize,
      connectTimeoutMS: CONNECT_MILLISECONDS,
      installExtensions: false,
      entities: getMetadataArgsStorage().tables.map(({ target }) => target),
      namingStrategy: new SnakeCaseNamingStrategy(),
      migrations,
      // The pool replaces it, and whatever needs Postgres meanwhile reports its own failure.
      poolErrorHandler: (err: unknown) => logger.debug({ err }, 'lost an idle database connection'),
      extra: { idleTimeoutMillis: 60_000, onConnect, ...KEEP_ALIVE },
    });
    await orm.initialize().catch((cause: unknown) => {
      throw connectionError(url, cause);
    });
    const connections = new ConnectionPool(directUrl ?? url, orm, watchdog);
    if (directUrl ?? (await connections.isPooled())) {
      await requireWorkingNotify(connections.directUrl, connections.pool);
    }
    return connections;
  }

  get usage(): { busy: number; idle: number; waiting: number } {
    const { totalCount, idleCount, waitingCount } = this.pool;
    return { busy: totalCount - idleCount, idle: idleCount, waiting: waitingCount };
  }

  /** Whether Postgres has just refused a statement for lack of disk space. */
  get isDiskFull(): boolean {
    return Date.now() - this.diskFullAt < DISK_FULL_MILLISECONDS;
  }

  async isPooled(): Promise<boolean> {
    const client = await this.pool.connect();
    return isBehindPooler(client).finally(() => client.release());
  }

  async sendStatements(
    statements: readonly Statement[],
    plans?: PlanCaching,
  ): Promise<unknown[][]> {
    const client = await this.pool.connect();
    try {
      const results = await roundTrip(client, statements, plans);
      client.release();
      return results;
    } catch (error) {
      if (isDiskFull(error)) this.diskFullAt = Date.now();
      // After an ordinary SQL error the connection can be reused. After anything else it is
      // discarded.
      const isRefusal = error instanceof pg.DatabaseError && error.severity === 'ERROR';
      client.release(!isRefusal || (isUnavailable(error) && !isDiskFull(error)));
      throw error;
    }
  }

  /**
   * Runs `work` as the database's owner, who sees every workspace. For schema changes and commands.
   */
  withOwnerSession<T>(work: (session: pg.Client) => Promise<T>): Promise<T> {
    return withSession(this.directUrl, work);
  }

  /** Runs `work` in one process at a time, such as migrations and seeds when several start. */
  withStartupLock<T>(work: (session: pg.Client) => Promise<T>): Promise<T> {
    return this.withOwnerSession(async (session) => {
      await session.query(`SELECT pg_advisory_lock(hashtext('galley startup'))`);
      return work(session);
    });
  }

  async close(): Promise<void> {
    await this.orm.destroy().finally(() => this.watchdog.stop());
  }
}
