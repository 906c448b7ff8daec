import { Injectable } from '@nestjs/common';
import { mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { Config } from '#config';
import { currentWorkspaceId } from '#context';

const KEY = /^[\w-]+(\/[\w-]+)*$/;

/** The current workspace's files. A key is Galley's own, such as `documents/<uuid>`. */
@Injectable()
export class FileStore {
  constructor(private readonly config: Config) {}

  async write(key: string, bytes: Buffer): Promise<void> {
    const path = this.pathOf(key);
    await mkdir(dirname(path), { recursive: true, mode: 0o700 });
    await writeFile(path, bytes, { mode: 0o600, flush: true });
  }

  read(key: string): Promise<Buffer> {
    return readFile(this.pathOf(key));
  }

  async remove(key: string): Promise<void> {
    await rm(this.pathOf(key), { force: true });
  }

  /** Every file of the current workspace. */
  async removeAll(): Promise<void> {
    await rm(this.folder(), { recursive: true, force: true });
  }

  private pathOf(key: string): string {
    if (!KEY.test(key)) throw new Error('A file key has only letters, digits, _, - and /.');
    return join(this.folder(), key);
  }

  private folder(): string {
    return join(this.config.server.dataDir, 'files', currentWorkspaceId());
  }
}
