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

export interface Entry {
  readonly name: string;
  readonly content: AsyncIterable<Buffer>;
}

/** Settles once all that `fill` added is on the disk. */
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

export function damaged(path: string, reason: string): StartupError {
  return new StartupError(`${path} is not a whole Galley backup (${reason}). Use another copy.`);
}

/** Gives `take` each entry, to read to its end. Settles once the checksum has been verified. */
export async function readArchive(
  path: string,
  take: (entry: Entry) => Promise<void>,
): Promise<void> {
  const tar = extract();
  const input = (await open(path)).createReadStream();
  // A failure to read reaches `take` too, in whatever words. This has the cause.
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
  if (unreadable) throw damaged(path, unreadable.message);
}
