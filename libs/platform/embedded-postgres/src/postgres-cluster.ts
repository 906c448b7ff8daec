import { type ChildProcess, execFile, spawn, type SpawnOptions } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { StartupError } from '#platform/config';
import { findInstalledBinaries } from './installed-programs.js';
import { findPackagedBinaries } from './packaged-programs.js';
import { postgresAccountFor, type UnixAccount } from './unix-account.js';

const SETTINGS = [
  'listen_addresses=127.0.0.1',
  'unix_socket_directories=',
  'max_wal_size=2GB',
  // So that statistics, and with them query plans, keep up with a table that fills quickly.
  'autovacuum_naptime=10s',
  // Compiling a plan costs more than any of Galley's statements takes to run.
  'jit=off',
  // An error's statement and details can hold tenants' data.
  'log_min_error_statement=panic',
  'log_error_verbosity=terse',
  'log_checkpoints=off',
];

export interface Postmaster {
  readonly pid: number;
  readonly port: number;
}

/** The embedded database's folder, and the Postgres programs that work on it. */
export class PostgresCluster {
  private constructor(
    private readonly folder: string,
    readonly logFile: string,
    private readonly binDir: string,
    private readonly account: UnixAccount | undefined,
  ) {}

  static async forDataDir(dataDir: string): Promise<PostgresCluster> {
    const folder = join(dataDir, 'postgres');
    const account = postgresAccountFor(folder);
    const programs = findInstalledBinaries(account) ?? (await findPackagedBinaries(account));
    return new PostgresCluster(folder, join(dataDir, 'postgres.log'), programs, account);
  }

  /** Builds the database under a temporary name, so that a crash leaves no half-made one. */
  async createIfMissing(user: string, password: string): Promise<void> {
    if (fs.existsSync(this.folder)) return;
    const draft = fs.mkdtempSync(`${this.folder}-new-`);
    const data = join(draft, 'data');
    try {
      fs.mkdirSync(data, { mode: 0o700 });
      fs.writeFileSync(join(draft, 'password'), password, { mode: 0o600 });
      for (const path of [draft, data, join(draft, 'password')]) {
        if (this.account) fs.chownSync(path, this.account.uid, this.account.gid);
      }
      const flags = [
        '--auth=scram-sha-256',
        '--encoding=UTF8',
        '--locale=C',
        '--pwfile=../password',
      ];
      // Postgres's own locale, so that no index depends on the libraries of one build.
      const unicode = ['--locale-provider=builtin', '--builtin-locale=C.UTF-8'];
      await promisify(execFile)(
        join(this.binDir, 'initdb'),
        ['-D', this.dataPathForAccount(data), '-U', user, ...flags, ...unicode],
        this.getSpawnOptions(data),
      );
      fs.renameSync(data, this.folder);
    } catch (cause) {
      if (fs.existsSync(this.folder)) return;
      const { stderr, message } = cause as Error & { stderr?: string };
      const reason = (stderr || message).trim().split('\n')[0] ?? '';
      throw new StartupError(`Cannot create the database in ${this.folder}: ${reason}`, { cause });
    } finally {
      fs.rmSync(draft, { recursive: true, force: true });
    }
  }

  /** Detached, so that Ctrl-C reaches only Galley, which stops Postgres after its drain. */
  launch(port: number): ChildProcess {
    const log = fs.openSync(this.logFile, 'a', 0o600);
    const settings = [`port=${port}`, ...SETTINGS].flatMap((setting) => ['-c', setting]);
    const child = spawn(
      join(this.binDir, 'postgres'),
      ['-D', this.dataPathForAccount(this.folder), ...settings],
      { ...this.getSpawnOptions(this.folder), detached: true, stdio: ['ignore', log, log] },
    );
    fs.closeSync(log);
    child.unref();
    return child;
  }

  /** The server that is running on this folder, whoever started it. */
  findPostmaster(): Postmaster | undefined {
    const file = join(this.folder, 'postmaster.pid');
    const [pid, , , port] =
      ignoreMissingFile(() => fs.readFileSync(file, 'utf8'))?.split('\n') ?? [];
    if (!pid || !port) return undefined;
    if (this.isPostmasterOfFolder(Number(pid))) return { pid: Number(pid), port: Number(port) };
    // Postgres would take any process with that id, even a zombie, for a live server.
    fs.rmSync(file, { force: true });
    return undefined;
  }

  private isPostmasterOfFolder(pid: number): boolean {
    try {
      process.kill(pid, 0);
      if (process.platform !== 'linux') return true;
      return fs.readlinkSync(`/proc/${pid}/cwd`) === fs.realpathSync(this.folder);
    } catch (error) {
      // Root in a container may signal another account's process, but not read its `/proc` entry.
      return (error as NodeJS.ErrnoException).code === 'EACCES';
    }
  }

  private getSpawnOptions(folder: string): Pick<SpawnOptions, 'cwd' | 'env' | 'uid' | 'gid'> {
    const { PATH, SYSTEMROOT } = process.env;
    return { cwd: folder, env: { PATH, SYSTEMROOT, TZ: 'UTC' }, ...this.account };
  }

  /**
   * The account may be unable to enter the parent folders, but it can use its working directory.
   */
  private dataPathForAccount(folder: string): string {
    return this.account && process.platform === 'linux' ? '/proc/self/cwd' : folder;
  }
}

function ignoreMissingFile<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw error;
  }
}
