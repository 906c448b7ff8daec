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
  private cachedAdminKey?: string;
  private cachedSecretKey?: string;

  constructor(private readonly config: Config) {
    this.cachedAdminKey = config.access.adminKey;
    this.cachedSecretKey = config.access.secretKey;
  }

  get adminKey(): string {
    return (this.cachedAdminKey ??= this.getOrGenerateKey('admin', 'GALLEY_ADMIN_KEY'));
  }

  get secretKey(): string {
    return (this.cachedSecretKey ??= this.getOrGenerateKey('secret', 'GALLEY_SECRET_KEY'));
  }

  /** The variable or the file that holds the operator's key. */
  get adminKeyLocation(): string {
    return this.config.access.adminKey ? '$GALLEY_ADMIN_KEY' : this.keyFilePath('admin');
  }

  /**
   * Loads both keys now, so that a server fails at its start. A command loads only what it uses.
   */
  requireAll(): this {
    [this.cachedAdminKey, this.cachedSecretKey] = [this.adminKey, this.secretKey];
    return this;
  }

  /** The password of the embedded Postgres. */
  getDatabasePassword(): string {
    return this.readOrCreateKeyFile('database');
  }

  private getOrGenerateKey(name: string, variable: string): string {
    if (this.config.database.url === undefined) return this.readOrCreateKeyFile(name);
    throw new StartupError(
      `With DATABASE_URL, set ${variable} too: every process must have the same one.`,
    );
  }

  private readOrCreateKeyFile(name: string): string {
    const path = this.keyFilePath(name);
    if (!existsSync(path)) writeKeyFile(path, newToken(`galley_${name}`), 'keep');
    const key = readFileSync(path, 'utf8').trim();
    if (key.length < 32) throw new StartupError(`${path} must hold at least 32 characters.`);
    return key;
  }

  keyFilePath(name: string): string {
    return join(this.config.server.dataDir, `${name}.key`);
  }
}
