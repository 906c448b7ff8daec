import { promisify } from 'node:util';
import { brotliDecompress, gunzip, inflate, inflateRaw } from 'node:zlib';
import { ApiError } from '#platform/http';

type Decompress = (bytes: Buffer, options: { maxOutputLength: number }) => Promise<Buffer>;

/** Senders also put charsets and the like in `Content-Encoding`, and those are ignored. */
const COMPRESSION = /gzip|deflate|br|zstd|compress/;

function hasZlibHeader(bytes: Buffer): boolean {
  return bytes.length > 1 && (bytes.readUInt8() & 0x0f) === 8 && bytes.readUInt16BE() % 31 === 0;
}

function decompressorFor(encoding: string, bytes: Buffer): Decompress | undefined {
  if (encoding === 'gzip' || encoding === 'x-gzip') return promisify(gunzip);
  if (encoding === 'br') return promisify(brotliDecompress);
  // The standard asks for zlib's header, and .NET leaves it out.
  if (encoding === 'deflate') return promisify(hasZlibHeader(bytes) ? inflate : inflateRaw);
  return undefined;
}

function refusal(message: string): ApiError {
  return new ApiError('invalid_request', message, { param: 'Content-Encoding' });
}

/** The compression that a `Content-Encoding` names, or an empty text if it names none. */
export function compressionIn(contentEncoding = ''): string {
  const codings = contentEncoding.toLowerCase().split(',');
  return codings
    .filter((coding) => COMPRESSION.test(coding))
    .join()
    .trim();
}

/** Works off the event loop, and stops as soon as the result is over `maxBytes`. */
export async function decompress(
  bytes: Buffer,
  encoding: string,
  maxBytes: number,
): Promise<Buffer> {
  if (bytes.length === 0) return bytes;
  const unpack = decompressorFor(encoding, bytes);
  if (!unpack) {
    const shown = encoding.slice(0, 40);
    throw refusal(
      `The Content-Encoding "${shown}" is not supported. Use one of gzip, deflate and br.`,
    );
  }
  try {
    return await unpack(bytes, { maxOutputLength: maxBytes });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code !== 'ERR_BUFFER_TOO_LARGE')
      throw refusal(`The body is not valid ${encoding}: ${message}. Check its Content-Encoding.`);
    const problem = `The body is over ${maxBytes} bytes once it is decompressed`;
    throw new ApiError('payload_too_large', `${problem}. Send less.`);
  }
}
