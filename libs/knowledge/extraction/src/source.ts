import { createReadStream, readFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';

/** A file's path, or the bytes of a file within another, which are never written to disk. */
export type Source = string | Buffer;

export function sourceOf(file: { path: string; bytes?: Buffer }): Source {
  return file.bytes ?? file.path;
}

export function bytesOf(file: { path: string; bytes?: Buffer }): Buffer {
  return file.bytes ?? readFileSync(file.path);
}

export async function headOf(source: Source, length: number): Promise<Buffer> {
  return typeof source === 'string'
    ? buffer(createReadStream(source, { end: length - 1 }))
    : source.subarray(0, length);
}
