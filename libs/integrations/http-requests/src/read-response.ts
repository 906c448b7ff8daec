import { isUtf8 } from 'node:buffer';
import { promisify } from 'node:util';
import { brotliDecompress, gunzip, inflate, inflateRaw } from 'node:zlib';
import type { Dispatcher } from 'undici';
import { tryParseJson } from '#platform/json';
import { decodeExactly, detectEncoding, isKnownEncoding } from '#platform/text';
import { HttpRequestError } from './http-request-error.js';

/** Also the limit after decompression. */
export const MAX_RESPONSE_BYTES = 5 * 1024 * 1024;
const TEXT_TYPE = /^text\/|json|xml|yaml|javascript|csv|urlencoded|graphql/i;

export interface ReceivedResponse {
  readonly status: number;
  /** By their names in lower case. */
  readonly headers: Readonly<Record<string, string>>;
  /** Parsed if it is JSON, and null if there is none. */
  readonly body: unknown;
  /** Set if the body is not text, and is given in base64. */
  readonly body_encoding?: 'base64';
}

type Decompress = (
  bytes: Buffer,
  options: { maxOutputLength: number },
  done: (error: Error | null, result: Buffer) => void,
) => void;

function tooLarge(): HttpRequestError {
  const message = `The response is over ${MAX_RESPONSE_BYTES / 1024 / 1024} MiB. Ask for less at a time.`;
  return new HttpRequestError('response_too_large', message, { isOutcomeUnknown: true });
}

async function readBytes(body: Dispatcher.ResponseData['body']): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of body as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > MAX_RESPONSE_BYTES) throw tooLarge();
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

async function decompress(bytes: Buffer, encoding: string): Promise<Buffer> {
  if (bytes.length === 0 || !/^(x-gzip|gzip|deflate|br|zstd|compress)$/.test(encoding))
    return bytes;
  // Some servers send deflate without the zlib header that the standard asks for.
  const deflate = (bytes.readUInt8() & 0x0f) === 8 ? inflate : inflateRaw;
  const method: Decompress =
    encoding === 'br' ? brotliDecompress : encoding === 'deflate' ? deflate : gunzip;
  try {
    return await promisify(method)(bytes, { maxOutputLength: MAX_RESPONSE_BYTES });
  } catch (error) {
    if (error instanceof RangeError) throw tooLarge();
    throw new HttpRequestError(
      'invalid_response',
      `The response says that it is ${encoding}, and cannot be read as that.`,
      { isOutcomeUnknown: true },
    );
  }
}

function charsetOf(bytes: Buffer, contentType: string): string {
  const [, named = ''] = /charset="?([\w.:-]+)/i.exec(contentType) ?? [];
  if (isKnownEncoding(named) && !/^(utf-?8|us-ascii)$/i.test(named)) return named;
  const [, inText] =
    /(?:encoding|charset)=["']?([\w.:-]+)/i.exec(bytes.toString('latin1', 0, 1024)) ?? [];
  return detectEncoding(bytes, inText);
}

function parseBody(
  bytes: Buffer,
  contentType: string,
): Pick<ReceivedResponse, 'body' | 'body_encoding'> {
  if (bytes.length === 0) return { body: null };
  const isText =
    TEXT_TYPE.test(contentType.replace('openxml', '')) || (isUtf8(bytes) && !bytes.includes(0));
  if (!isText) return { body: bytes.toString('base64'), body_encoding: 'base64' };
  const text = decodeExactly(bytes, charsetOf(bytes, contentType));
  // Many servers send JSON under another type.
  const parsed =
    /json/i.test(contentType) || /^\s*[[{]/.test(text) ? tryParseJson(text) : undefined;
  return { body: parsed === undefined ? text : parsed };
}

/** Reads a response whole. Cookies are left out, since they are credentials too. */
export async function readResponse(response: Dispatcher.ResponseData): Promise<ReceivedResponse> {
  const headers = Object.fromEntries(
    Object.entries(response.headers)
      .filter(([name]) => name !== 'set-cookie')
      .map(([name, value = '']) => [name, [value].flat().join(', ')]),
  );
  const encoding = (headers['content-encoding'] ?? '').trim().toLowerCase();
  const bytes = await decompress(await readBytes(response.body), encoding);
  return {
    status: response.statusCode,
    headers,
    ...parseBody(bytes, headers['content-type'] ?? ''),
  };
}
