import { createHash, randomUUID } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { mkdir, readdir, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { FileTooLargeError } from './failures.js';

const STALE_MILLISECONDS = 24 * 3600 * 1000;

export type Content = Buffer | AsyncIterable<Uint8Array>;

/** A temporary file on this machine's disk. The caller must always discard it. */
export interface TempFile {
  readonly path: string;
  readonly size: number;
  readonly sha256: string;
  discard(): Promise<void>;
}

/** Temporary files, on their way into the store or out of it. */
export class TempFileStore {
  constructor(private readonly folder: string) {}

  async receive(content: Content, maxBytes = Infinity): Promise<TempFile> {
    const path = join(this.folder, randomUUID());
    const discard = (): Promise<void> => rm(path, { force: true });
    const hash = createHash('sha256');
    let size = 0;
    async function* measured(): AsyncGenerator<Uint8Array> {
      for await (const bytes of Buffer.isBuffer(content) ? [content] : content) {
        size += bytes.length;
        if (size > maxBytes) throw new FileTooLargeError();
        hash.update(bytes);
        yield bytes;
      }
    }
    await mkdir(this.folder, { recursive: true, mode: 0o700 });
    const file = createWriteStream(path, { mode: 0o600 });
    const closed = new Promise<void>((resolve) => file.on('close', resolve));
    try {
      await pipeline(measured(), file);
    } catch (error) {
      await closed.then(discard);
      throw error;
    }
    return { path, size, sha256: hash.digest('hex'), discard };
  }

  /** Deletes day-old files that a killed process left. Newer ones may belong to another process. */
  async removeStale(): Promise<void> {
    for (const name of (await readdir(this.folder).catch(ignoreMissingFile)) ?? []) {
      const path = join(this.folder, name);
      const { mtimeMs = Infinity } = (await stat(path).catch(ignoreMissingFile)) ?? {};
      if (mtimeMs < Date.now() - STALE_MILLISECONDS) await rm(path, { force: true });
    }
  }
}

export function ignoreMissingFile(error: unknown): undefined {
  if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
  throw error;
}
