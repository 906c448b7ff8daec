import { ApiError, type HttpRequest } from '#platform/http';
import type { WebhookRequest } from '../senders/webhook-sender.js';
import { compressionIn, decompress } from './compression.js';

export const MAX_BODY_BYTES = 5 * 1024 * 1024;
/** A multipart form may be larger, for its files. */
const MAX_MULTIPART_BYTES = 25 * 1024 * 1024;

const NO_BYTES = Buffer.alloc(0);

export function tooLarge(limit = MAX_BODY_BYTES): ApiError {
  return new ApiError('payload_too_large', `The body is over ${limit} bytes. Send less.`);
}

function readMultipart({ raw, headers }: HttpRequest): Promise<Buffer> {
  if (Number(headers['content-length']) > MAX_MULTIPART_BYTES)
    return Promise.reject(tooLarge(MAX_MULTIPART_BYTES));
  return new Promise((resolve, reject) => {
    const parts: Buffer[] = [];
    let size = 0;
    raw.on('data', (part: Buffer) => {
      size += part.length;
      if (size > MAX_MULTIPART_BYTES) reject(tooLarge(MAX_MULTIPART_BYTES));
      else parts.push(part);
    });
    raw.once('end', () => resolve(Buffer.concat(parts)));
    const brokeOff = (): void =>
      reject(new ApiError('invalid_request', 'The body broke off. Send it again.'));
    if (raw.destroyed) brokeOff();
    else raw.once('close', brokeOff);
  });
}

/** Reads a webhook's raw body. The server has already read every kind but multipart. */
export async function readDelivery(request: HttpRequest): Promise<WebhookRequest> {
  const body = request.isMultipart() ? await readMultipart(request) : request.body;
  return { headers: request.headers, body: Buffer.isBuffer(body) ? body : NO_BYTES };
}

/** The delivery with its body decompressed. One that is not compressed is returned as it is. */
export async function decompressDelivery(
  sent: WebhookRequest,
  isMultipart: boolean,
): Promise<WebhookRequest> {
  const { headers, body } = sent;
  const compression = compressionIn(headers['content-encoding']);
  if (compression === '') return sent;
  const limit = isMultipart ? MAX_MULTIPART_BYTES : MAX_BODY_BYTES;
  return { headers, body: await decompress(body, compression, limit) };
}
