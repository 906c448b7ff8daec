import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';

const SIGNATURE = 'd0cf11e0a1b11ae1';
const STREAMS = ['EncryptedPackage', 'WordDocument', 'Workbook', 'PowerPoint Document'] as const;

/** Whether it is in the container of Office 97 to 2003. */
export async function isCompoundFile(path: string): Promise<boolean> {
  return (await buffer(createReadStream(path, { end: 7 }))).toString('hex') === SIGNATURE;
}

/**
 * The first known stream name in its directory. Entries have 128 bytes, so none straddles two
 * reads.
 */
export async function mainStreamOf(path: string): Promise<(typeof STREAMS)[number] | undefined> {
  for await (const bytes of createReadStream(path) as AsyncIterable<Buffer>) {
    const found = STREAMS.find((name) => bytes.includes(`${name}\0`, 0, 'utf16le'));
    if (found) return found;
  }
  return undefined;
}
