import { ApiError, type HttpRequest } from '#platform/http';
import type { WebhookRequest } from '../senders/webhook-sender.js';

export const MAX_BODY_BYTES = 5 * 1024 * 1024;

const NO_BYTES = Buffer.alloc(0);

export function tooLarge(): ApiError {
  return new ApiError('payload_too_large', `The body is over ${MAX_BODY_BYTES} bytes. Send less.`);
}

function readBytes({ raw, headers }: HttpRequest): Promise<Buffer> {
  if (Number(headers['content-length']) > MAX_BODY_BYTES) return Promise.reject(tooLarge());
  return new Promise((resolve, reject) => {
    const parts: Buffer[] = [];
    let size = 0;
    raw.on('data', (part: Buffer) => {
      size += part.length;
      if (size > MAX_BODY_BYTES) reject(tooLarge());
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
  const body = request.isMultipart() ? await readBytes(request) : request.body;
  return { headers: request.headers, body: Buffer.isBuffer(body) ? body : NO_BYTES };
}
