import { existsSync, linkSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Config, StartupError } from '#platform/config';
import { newToken } from './tokens.js';

/** Writes a file that only its owner can read, whole or not at all. */
export function writeKeyFile(path: string, key: string, existing: 'replace' | 'keep'): void {
  const draft = `${path}.${process.pid}`;
  writeFileSync(draft, `${key}\n`, { mode: 0o600, flush: true });
  try {
    (existing === 'replace' ? renameSync : linkSync)(draft, path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  } finally {
    rmSync(draft, { force: true });
  }
}

/** The installation's own keys: from the environment, or generated once in embedded mode. */
export class InstallationKeys {
  private adminKey?: string;
  private secretKey?: string;

  constructor(private readonly config: Config) {
    this.adminKey = config.access.adminKey;
    this.secretKey = config.access.secretKey;
  }

  get admin(): string {
    return (this.adminKey ??= this.generated('admin', 'GALLEY_ADMIN_KEY'));
  }

  get secret(): string {
    return (this.secretKey ??= this.generated('secret', 'GALLEY_SECRET_KEY'));
  }

  /** Where the operator finds the operator's key. */
  get adminSource(): string {
    return this.config.access.adminKey ? '$GALLEY_ADMIN_KEY' : this.pathOf('admin');
  }

  /** A command needs only the keys that it asks for. A server must know at once that it has both. */
  requireAll(): this {
    [this.adminKey, this.secretKey] = [this.admin, this.secret];
    return this;
  }

  /** The password of the embedded Postgres. */
  databasePassword(): string {
    return this.stored('database');
  }

  private generated(name: string, variable: string): string {
    if (this.config.database.url === undefined) return this.stored(name);
    throw new StartupError(
      `With DATABASE_URL, set ${variable} too: every process must have the same one.`,
    );
  }

  private stored(name: string): string {
    const path = this.pathOf(name);
    if (!existsSync(path)) writeKeyFile(path, newToken(`galley_${name}`), 'keep');
    const key = readFileSync(path, 'utf8').trim();
    if (key.length < 32) throw new StartupError(`${path} must hold at least 32 characters.`);
    return key;
  }

  pathOf(name: string): string {
    return join(this.config.server.dataDir, `${name}.key`);
  }
}
