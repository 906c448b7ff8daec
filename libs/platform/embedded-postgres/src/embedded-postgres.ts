import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { StartupError } from '#platform/config';
import { Cluster } from './cluster.js';

const USER = 'galley';
const MAX_LAUNCHES = 5;
const POLL_MILLISECONDS = 25;
/** Long, because recovery after a crash replays the write-ahead log. */
const START_MILLISECONDS = 120_000;

class InUse extends StartupError {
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
 * The Postgres of embedded mode. One left running by a killed Galley is adopted. An advisory lock
 * marks the Galley in charge: unlike a lock file, it ends the moment that its process does.
 */
export class EmbeddedPostgres {
  private port?: number;
  private lockHolder?: pg.Client;
  private stopping = false;

  private constructor(
    private readonly cluster: Cluster,
    private readonly dataDir: string,
    private readonly password: string,
    private readonly onLost: (error: unknown) => void,
  ) {}

  /** If Postgres dies later it is started again; `onLost` hears when that fails. */
  static async start(
    dataDir: string,
    password: string,
    onLost: (error: unknown) => void,
  ): Promise<EmbeddedPostgres> {
    const cluster = await Cluster.in(dataDir);
    await cluster.createIfMissing(USER, password);
    const postgres = new EmbeddedPostgres(cluster, dataDir, password, onLost);
    await postgres.takeCharge();
    return postgres;
  }

  /** For a command. It shares the Postgres of a Galley that runs, and `stop` then leaves it alone. */
  static async visit(
    dataDir: string,
    password: string,
  ): Promise<Pick<EmbeddedPostgres, 'url' | 'stop'>> {
    try {
      // If Postgres is lost, so is the command's own connection, and that says so.
      return await EmbeddedPostgres.start(dataDir, password, () => undefined);
    } catch (error) {
      if (!(error instanceof InUse)) throw error;
      return { url: error.url(), stop: () => Promise.resolve() };
    }
  }

  get url(): string {
    return this.urlOn(this.port ?? 0);
  }

  async stop(): Promise<void> {
    this.stopping = true;
    const running = this.cluster.postmaster();
    if (running) process.kill(running.pid, 'SIGINT');
    while (running && this.cluster.postmaster()?.pid === running.pid)
      await sleep(POLL_MILLISECONDS);
    await this.lockHolder?.end();
  }

  private async takeCharge(): Promise<void> {
    const client = await this.connectOrLaunch();
    try {
      // The wait lets Postgres notice that the previous holder has just been killed.
      await client.query(`SET lock_timeout = '1s'; SELECT pg_advisory_lock(hashtext('galley'))`);
    } catch (cause) {
      await client.end();
      throw new InUse(this.dataDir, () => this.urlOn(client.port), cause);
    }
    this.port = client.port;
    this.lockHolder = client.once('end', () => {
      if (!this.stopping) this.takeCharge().catch(this.onLost);
    });
  }

  private async connectOrLaunch(): Promise<pg.Client> {
    const deadline = Date.now() + START_MILLISECONDS;
    let child: ChildProcess | undefined;
    let launches = 0;
    while (Date.now() < deadline && !this.stopping) {
      const running = this.cluster.postmaster();
      const client = running && (await this.connect(running.port));
      if (client) return client;
      if (!running && (!child || child.exitCode !== null || child.signalCode !== null)) {
        if (launches === MAX_LAUNCHES) break;
        // A dead server's last backends keep a new one out for a moment.
        await sleep(launches++ * 300);
        child = this.cluster.launch(this.port ?? (await freePort()));
        await once(child, 'spawn');
      }
      await sleep(POLL_MILLISECONDS);
    }
    throw new StartupError(`The embedded Postgres did not start. See ${this.cluster.logFile}.`);
  }

  private async connect(port: number): Promise<pg.Client | undefined> {
    // A lost connection also emits `end`, which is where it is dealt with.
    const client = new pg.Client(this.urlOn(port)).on('error', () => undefined);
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

  private urlOn(port: number): string {
    const password = encodeURIComponent(this.password);
    return `postgres://${USER}:${password}@127.0.0.1:${port}/postgres?sslmode=disable`;
  }
}
