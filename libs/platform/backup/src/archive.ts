import { open } from 'node:fs/promises';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { constants, createGunzip, createGzip } from 'node:zlib';
import { extract, pack } from 'tar-stream';
import { StartupError } from '#platform/config';

const MODE = 0o600;

export interface ArchiveWriter {
  add(name: string, content: Buffer | object): Promise<void>;
  addFile(name: string, path: string): Promise<void>;
}

export interface ArchiveEntry {
  readonly name: string;
  readonly content: AsyncIterable<Buffer>;
}

/** Resolves once everything that `fill` added is on the disk. */
export async function writeArchive<T>(
  path: string,
  fill: (archive: ArchiveWriter) => Promise<T>,
): Promise<T> {
  const tar = pack();
  const output = (await open(path, 'w', MODE)).createWriteStream({ flush: true });
  const written = pipeline(tar, createGzip({ level: constants.Z_BEST_SPEED }), output);
  const put = (name: string, size: number, source: Readable | Buffer[]): Promise<void> =>
    pipeline(source, tar.entry({ name, size, mode: MODE }));
  const filled = fill({
    add(name, content) {
      const bytes = Buffer.isBuffer(content) ? content : Buffer.from(JSON.stringify(content));
      return put(name, bytes.length, [bytes]);
    },
    async addFile(name, source) {
      const file = await open(source);
      await put(name, (await file.stat()).size, file.createReadStream());
    },
  });
  const [result] = await Promise.all([filled.finally(() => tar.finalize()), written]);
  return result;
}

export function damagedBackupError(path: string, reason: string): StartupError {
  return new StartupError(`${path} is not a whole Galley backup (${reason}). Use another copy.`);
}

/**
 * Passes each entry to `take`, which must read it to its end. Resolves once the checksum is
 * verified.
 */
export async function readArchive(
  path: string,
  take: (entry: ArchiveEntry) => Promise<void>,
): Promise<void> {
  const tar = extract();
  const input = (await open(path)).createReadStream();
  // A read error also reaches `take`, but as a vague stream error. This keeps the real cause.
  let unreadable: Error | undefined;
  const unzipped = createGunzip().on('error', (error) => (unreadable ??= error));
  const read = pipeline(input, unzipped, tar).catch((error: unknown) => {
    unreadable ??= error as Error;
  });
  try {
    for await (const entry of tar)
      await take({ name: entry.header.name, content: entry as AsyncIterable<Buffer> });
    await read;
  } catch (error) {
    if (
      error instanceof StartupError ||
      !unreadable ||
      /premature|destroyed/i.test(unreadable.message)
    )
      throw error;
  }
  if (unreadable) throw damagedBackupError(path, unreadable.message);
}
