// Postgres with pgvector, Redis and PgBouncer for tests and benchmarks: on free ports of loopback,
// with their data in a temporary folder. Run by itself, it prints their URLs and waits for Ctrl-C.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

const DEBIAN_POSTGRES = '/usr/lib/postgresql';
const START_MILLISECONDS = 60_000;
/** Postgres and PgBouncer refuse to run as root. */
const ACCOUNT = process.getuid() === 0 ? { uid: 65_534, gid: 65_534 } : {};

function programOf(name) {
  const majors = fs.existsSync(DEBIAN_POSTGRES) ? fs.readdirSync(DEBIAN_POSTGRES) : [];
  const folders = [
    ...majors.sort((a, b) => b - a).map((major) => join(DEBIAN_POSTGRES, major, 'bin')),
    ...process.env.PATH.split(delimiter),
    '/usr/sbin',
  ];
  return folders.map((folder) => join(folder, name)).find((path) => fs.existsSync(path));
}

function hasPgvector() {
  const postgres = programOf('postgres');
  const pgConfig = postgres && join(dirname(postgres), 'pg_config');
  if (!pgConfig || !fs.existsSync(pgConfig)) return false;
  const shared = execFileSync(pgConfig, ['--sharedir'], { encoding: 'utf8' }).trim();
  return fs.existsSync(join(shared, 'extension', 'vector.control'));
}

function requireInstalled() {
  const programs = ['postgres', 'psql', 'redis-server', 'pgbouncer', 'openssl', 'pgrep'];
  const missing = programs.filter((name) => !programOf(name));
  if (!hasPgvector()) missing.push('pgvector');
  if (missing.length === 0) return;
  throw new Error(`Not installed: ${missing.join(', ')}. On Debian: scripts/install-services.sh`);
}

export async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

async function acceptsConnections(port) {
  const socket = connect(port, '127.0.0.1');
  await once(socket, 'connect').finally(() => socket.destroy());
}

/** One server process. It can be stopped and started again, on the same port. */
class Service {
  constructor(folder, name, port, args, check = () => acceptsConnections(port)) {
    Object.assign(this, { folder, name, port, args, check });
  }

  async start() {
    const logFile = join(this.folder, `${this.name}.log`);
    const log = fs.openSync(logFile, 'a');
    const options = { cwd: this.folder, stdio: ['ignore', log, log], ...ACCOUNT };
    const child = (this.process = spawn(programOf(this.name), this.args, options));
    fs.closeSync(log);
    const endWithUs = () => child.kill('SIGQUIT');
    process.on('exit', endWithUs);
    this.exited = once(child, 'exit').then(() => process.off('exit', endWithUs));
    for (const deadline = Date.now() + START_MILLISECONDS; ; await sleep(50)) {
      try {
        await this.check();
        return this;
      } catch (cause) {
        if (child.exitCode === null && Date.now() < deadline) continue;
        throw new Error(`${this.name} did not start:\n${fs.readFileSync(logFile)}`, { cause });
      }
    }
  }

  /** Holds it and its children still during `work`, with their connections open. */
  async frozenDuring(work) {
    this.process.kill('SIGSTOP');
    // Each of Postgres's processes leads a group of its own, so no one signal reaches them all.
    const found = spawnSync('pgrep', ['-P', this.process.pid], { encoding: 'utf8' });
    const children = found.stdout.match(/\d+/g)?.map(Number) ?? [];
    for (const pid of children) process.kill(pid, 'SIGSTOP');
    try {
      return await work();
    } finally {
      for (const pid of [...children, this.process.pid]) process.kill(pid, 'SIGCONT');
    }
  }

  /** By default as in a crash: none of the three saves anything on SIGQUIT. */
  async stop(signal = 'SIGQUIT') {
    this.process.kill(signal);
    await this.exited;
  }
}

export class Services {
  folder = fs.mkdtempSync(join(tmpdir(), 'galley-services-'));
  password = randomBytes(16).toString('hex');

  static async start() {
    requireInstalled();
    const services = new Services();
    try {
      if (ACCOUNT.uid) fs.chownSync(services.folder, ACCOUNT.uid, ACCOUNT.gid);
      await services.#startPostgres();
      await services.#startPgBouncer();
      await services.#startRedis();
    } catch (error) {
      await services.stop();
      throw error;
    }
    return services;
  }

  /** Each database URL lacks its path. The owner is no superuser, as on a managed host. */
  get urls() {
    const at = (user, { port }) => `postgres://${user}:${this.password}@127.0.0.1:${port}`;
    const tls = `sslmode=require&sslrootcert=${join(this.folder, 'server.crt')}`;
    return {
      superuser: `${at('postgres', this.postgres)}/postgres`,
      owner: `${at('owner', this.postgres)}?${tls}`,
      pooled: at('owner', this.pgbouncer),
      redis: `redis://:${this.password}@127.0.0.1:${this.redis.port}`,
    };
  }

  /** Makes a database, and answers with the variables that give it to Galley. */
  newDatabase(name = `galley_${randomBytes(6).toString('hex')}`) {
    this.#psql('postgres', `CREATE DATABASE ${name} OWNER owner`);
    return variablesFor(this.urls, name);
  }

  async stop() {
    for (const service of [this.redis, this.pgbouncer, this.postgres]) await service?.stop();
    fs.rmSync(this.folder, { recursive: true, force: true });
  }

  async #startPostgres() {
    this.#write('password', this.password);
    this.#run('initdb', [
      ...'-D data -U postgres --no-sync --encoding=UTF8 --locale=C.UTF-8'.split(' '),
      ...['--auth=scram-sha-256', '--pwfile=password'],
    ]);
    this.#run('openssl', [
      ...'req -x509 -newkey rsa:2048 -nodes -days 2 -keyout server.key -out server.crt'.split(' '),
      ...['-subj', '/CN=localhost', '-addext', 'subjectAltName=DNS:localhost,IP:127.0.0.1'],
    ]);
    const port = await freePort();
    const settings = [
      ...[`port=${port}`, 'listen_addresses=127.0.0.1', 'unix_socket_directories='],
      ...['ssl=on', 'ssl_cert_file=../server.crt', 'ssl_key_file=../server.key'],
      ...['max_connections=300', 'maintenance_work_mem=512MB'],
    ];
    const args = ['-D', 'data', ...settings.flatMap((setting) => ['-c', setting])];
    const answers = () => this.#psql('postgres', 'SELECT 1');
    this.postgres = new Service(this.folder, 'postgres', port, args, answers);
    await this.postgres.start();
    this.#psql('postgres', `CREATE ROLE owner LOGIN CREATEROLE PASSWORD '${this.password}'`);
    this.#psql('template1', 'CREATE EXTENSION vector');
  }

  async #startPgBouncer() {
    const port = await freePort();
    this.#write('users.txt', `"owner" "${this.password}"\n`);
    const lines = [
      ...['[databases]', `* = host=127.0.0.1 port=${this.postgres.port}`, '[pgbouncer]'],
      ...['listen_addr = 127.0.0.1', `listen_port = ${port}`, 'unix_socket_dir ='],
      ...['auth_type = scram-sha-256', 'auth_file = users.txt', 'max_client_conn = 500'],
      // Fewer than one Galley opens, so that every server connection passes between clients.
      ...['pool_mode = transaction', 'default_pool_size = 8'],
      ...['server_login_retry = 1', 'server_idle_timeout = 10'],
    ];
    this.#write('pgbouncer.ini', `${lines.join('\n')}\n`);
    this.pgbouncer = new Service(this.folder, 'pgbouncer', port, ['pgbouncer.ini']);
    await this.pgbouncer.start();
  }

  async #startRedis() {
    const port = await freePort();
    this.#write(
      'redis.conf',
      `bind 127.0.0.1\nport ${port}\nsave ""\nrequirepass ${this.password}\n`,
    );
    this.redis = new Service(this.folder, 'redis-server', port, ['./redis.conf']);
    await this.redis.start();
  }

  #psql(database, statement) {
    const server = ['-h', '127.0.0.1', '-p', this.postgres.port, '-U', 'postgres'];
    this.#run('psql', [...server, '-X', '-d', database, '-c', statement]);
  }

  #run(name, args) {
    const env = { PATH: process.env.PATH, PGPASSWORD: this.password };
    const options = { cwd: this.folder, env, stdio: 'pipe', timeout: START_MILLISECONDS };
    execFileSync(programOf(name), args, { ...options, ...ACCOUNT });
  }

  #write(name, text) {
    fs.writeFileSync(join(this.folder, name), text, { mode: 0o600 });
    if (ACCOUNT.uid) fs.chownSync(join(this.folder, name), ACCOUNT.uid, ACCOUNT.gid);
  }
}

export function variablesFor({ pooled, owner, redis }, database) {
  const to = (url) => Object.assign(new URL(url), { pathname: database }).href;
  return { DATABASE_URL: to(pooled), DATABASE_DIRECT_URL: to(owner), REDIS_URL: redis };
}

async function main() {
  if (process.argv.includes('--check')) return requireInstalled();
  const services = await Services.start();
  for (const [name, url] of Object.entries(services.newDatabase('galley'))) {
    console.log(`export ${name}='${url}'`);
  }
  await Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM')]);
  await services.stop();
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  await main().catch((error) => {
    console.error(error.message);
    process.exit(1);
  });
}
