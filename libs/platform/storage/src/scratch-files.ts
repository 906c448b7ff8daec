import { createHash, randomUUID } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { mkdir, readdir, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { FileTooLarge } from './failures.js';

const STALE_MILLISECONDS = 24 * 3600 * 1000;

export type Content = Buffer | AsyncIterable<Uint8Array>;

/** A file on this machine's disk. Whoever asked for it discards it, whatever else happens. */
export interface LocalFile {
  readonly path: string;
  readonly size: number;
  readonly sha256: string;
  discard(): Promise<void>;
}

/** Files on their way into the store or out of it. */
export class ScratchFiles {
  constructor(private readonly folder: string) {}

  async receive(content: Content, maxBytes = Infinity): Promise<LocalFile> {
    const path = join(this.folder, randomUUID());
    const discard = (): Promise<void> => rm(path, { force: true });
    const hash = createHash('sha256');
    let size = 0;
    async function* measured(): AsyncGenerator<Uint8Array> {
      for await (const bytes of Buffer.isBuffer(content) ? [content] : content) {
        size += bytes.length;
        if (size > maxBytes) throw new FileTooLarge();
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

  /** What a killed process left. Newer files may be those of another process on the same disk. */
  async removeStale(): Promise<void> {
    for (const name of (await readdir(this.folder).catch(unlessAbsent)) ?? []) {
      const path = join(this.folder, name);
      const { mtimeMs = Infinity } = (await stat(path).catch(unlessAbsent)) ?? {};
      if (mtimeMs < Date.now() - STALE_MILLISECONDS) await rm(path, { force: true });
    }
  }
}

export function unlessAbsent(error: unknown): undefined {
  if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
  throw error;
}
