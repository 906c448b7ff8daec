import { mkdir, open, readdir, rename, rm } from 'node:fs/promises';
import { dirname, join, relative } from 'node:path';
import type { Readable } from 'node:stream';
import { currentWorkspaceId } from '#platform/context';
import { ignoreMissingFile, type TempFile } from './temp-file-store.js';

/** Stores the current workspace's files. */
export interface StorageBackend {
  put(key: string, file: TempFile): Promise<void>;
  open(key: string): Promise<Readable | undefined>;
  listKeys(): Promise<string[]>;
  remove(key: string): Promise<void>;
  removeAll(): Promise<void>;
}

async function flush(path: string): Promise<void> {
  const handle = await open(path, 'r+');
  try {
    await handle.sync();
  } finally {
    await handle.close();
  }
}

export class DiskStorage implements StorageBackend {
  constructor(private readonly root: string) {}

  toFilePath(key: string): string {
    return join(this.root, currentWorkspaceId(), key);
  }

  async put(key: string, file: TempFile): Promise<void> {
    const path = this.toFilePath(key);
    await mkdir(dirname(path), { recursive: true, mode: 0o700 });
    await rename(file.path, path);
    await flush(path);
  }

  async open(key: string): Promise<Readable | undefined> {
    return (await open(this.toFilePath(key)).catch(ignoreMissingFile))?.createReadStream();
  }

  async listKeys(): Promise<string[]> {
    const folder = this.toFilePath('');
    const entries = await readdir(folder, { recursive: true, withFileTypes: true }).catch(
      ignoreMissingFile,
    );
    return (entries ?? [])
      .filter((entry) => entry.isFile())
      .map(({ parentPath, name }) => relative(folder, join(parentPath, name)));
  }

  remove(key: string): Promise<void> {
    return rm(this.toFilePath(key), { force: true });
  }

  removeAll(): Promise<void> {
    return rm(this.toFilePath(''), { recursive: true, force: true });
  }
}
