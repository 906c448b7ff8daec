import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { StartupError } from '#platform/config';
import { PostgresCluster } from './postgres-cluster.js';

const USER = 'galley';
const MAX_LAUNCHES = 5;
const POLL_MILLISECONDS = 25;
/** Long, because recovery after a crash replays the write-ahead log. */
const START_MILLISECONDS = 120_000;

class DataDirInUseError extends StartupError {
  constructor(
    dataDir: string,
    /** A function, so that printing the error cannot show the password. */
    readonly url: () => string,
    cause: unknown,
  ) {
    super(
      `Another Galley is using ${dataDir}. Stop it, or set GALLEY_DATA_DIR to another folder.`,
      { cause },
    );
  }
}

async function freePort(): Promise<number> {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return port;
}

/**
 * The Postgres of embedded mode. One left running by a killed Galley is reused. An advisory lock
 * marks the Galley that owns it: unlike a lock file, it ends as soon as that process does.
 */
export class EmbeddedPostgres {
  private port?: number;
  private lockHolder?: pg.Client;
  private stopping = false;

  private constructor(
    private readonly cluster: PostgresCluster,
    private readonly dataDir: string,
    private readonly password: string,
    private readonly onLost: (error: unknown) => void,
  ) {}

  /** If Postgres dies later it is started again. `onLost` is called if that fails. */
  static async start(
    dataDir: string,
    password: string,
    onLost: (error: unknown) => void,
  ): Promise<EmbeddedPostgres> {
    const cluster = await PostgresCluster.forDataDir(dataDir);
    await cluster.createIfMissing(USER, password);
    const postgres = new EmbeddedPostgres(cluster, dataDir, password, onLost);
    await postgres.acquireOwnership();
    return postgres;
  }

  /**
   * For a command. If a Galley is running, its Postgres is shared, and `stop` leaves it running.
   */
  static async startOrAttach(
    dataDir: string,
    password: string,
  ): Promise<Pick<EmbeddedPostgres, 'url' | 'stop'>> {
    try {
      // If Postgres dies, the command's own connection fails and reports it.
      return await EmbeddedPostgres.start(dataDir, password, () => undefined);
    } catch (error) {
      if (!(error instanceof DataDirInUseError)) throw error;
      return { url: error.url(), stop: () => Promise.resolve() };
    }
  }

  get url(): string {
    return this.urlForPort(this.port ?? 0);
  }

  async stop(): Promise<void> {
    this.stopping = true;
    const running = this.cluster.findPostmaster();
    if (running) process.kill(running.pid, 'SIGINT');
    while (running && this.cluster.findPostmaster()?.pid === running.pid)
      await sleep(POLL_MILLISECONDS);
    await this.lockHolder?.end();
  }

  private async acquireOwnership(): Promise<void> {
    const client = await this.connectOrLaunch();
    try {
      // The wait lets Postgres notice that the previous holder has just been killed.
      await client.query(`SET lock_timeout = '1s'; SELECT pg_advisory_lock(hashtext('galley'))`);
    } catch (cause) {
      await client.end();
      throw new DataDirInUseError(this.dataDir, () => this.urlForPort(client.port), cause);
    }
    this.port = client.port;
    this.lockHolder = client.once('end', () => {
      if (!this.stopping) this.acquireOwnership().catch(this.onLost);
    });
  }

  private async connectOrLaunch(): Promise<pg.Client> {
    const deadline = Date.now() + START_MILLISECONDS;
    let child: ChildProcess | undefined;
    let launches = 0;
    while (Date.now() < deadline && !this.stopping) {
      const running = this.cluster.findPostmaster();
      const client = running && (await this.connect(running.port));
      if (client) return client;
      if (!running && (!child || child.exitCode !== null || child.signalCode !== null)) {
        if (launches === MAX_LAUNCHES) break;
        // A dead server's remaining backends keep a new one from starting for a moment.
        await sleep(launches++ * 300);
        child = this.cluster.launch(this.port ?? (await freePort()));
        await once(child, 'spawn');
      }
      await sleep(POLL_MILLISECONDS);
    }
    throw new StartupError(`The embedded Postgres did not start. See ${this.cluster.logFile}.`);
  }

  private async connect(port: number): Promise<pg.Client | undefined> {
    // A lost connection also emits `end`, and is handled there.
    const client = new pg.Client(this.urlForPort(port)).on('error', () => undefined);
    try {
      await client.connect();
      return client;
    } catch (cause) {
      await client.end();
      const wrongPassword = cause instanceof pg.DatabaseError && cause.code === '28P01';
      if (!wrongPassword) return undefined;
      throw new StartupError(
        `database.key in ${this.dataDir} is not the password of the database there. Restore that file.`,
      );
    }
  }

  private urlForPort(port: number): string {
    const password = encodeURIComponent(this.password);
    return `postgres://${USER}:${password}@127.0.0.1:${port}/postgres?sslmode=disable`;
  }
}
