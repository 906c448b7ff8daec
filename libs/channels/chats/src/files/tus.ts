import type { FastifyReply, FastifyRequest } from 'fastify';
import { ApiError, Field, invalidRequest, validated } from '#platform/http';

// The headers of the tus protocol, version 1.0.0, with creation, termination and expiration.

const VERSION = '1.0.0';

export const PIECE_TYPE = 'application/offset+octet-stream';

class FileName {
  @Field.text({ min: 1, max: 255 })
  filename!: string;
}

export function speaksTus({ headers }: FastifyRequest): boolean {
  return headers['tus-resumable'] !== undefined;
}

export function describeTus(reply: FastifyReply, maxBytes: number): void {
  reply.headers({
    'tus-resumable': VERSION,
    'tus-version': VERSION,
    'tus-extension': 'creation,termination,expiration',
    'tus-max-size': maxBytes,
    'cache-control': 'no-store',
  });
}

export function requireVersion({ headers }: FastifyRequest): void {
  if (headers['tus-resumable'] === VERSION) return;
  throw new ApiError('precondition_failed', `Send the header Tus-Resumable: ${VERSION}.`);
}

export function countIn(
  { headers }: FastifyRequest,
  header: 'Upload-Length' | 'Upload-Offset',
): number {
  const text = String(headers[header.toLowerCase()]);
  if (!/^\d{1,15}$/.test(text)) throw invalidRequest(header, 'must be a number of bytes');
  return Number(text);
}

/** Most clients send `filename`, and some `name`. */
export function filenameIn({ headers }: FastifyRequest): string {
  const pairs = String(headers['upload-metadata'])
    .split(',')
    .map((pair) => pair.trim().split(' '));
  const [, encoded] =
    pairs.find(([key]) => key === 'filename') ?? pairs.find(([key]) => key === 'name') ?? [];
  if (!encoded) throw invalidRequest('Upload-Metadata', 'must have a filename');
  const filename = Buffer.from(encoded, 'base64').toString().split(/[/\\]/).at(-1);
  return validated(FileName, { filename }).filename;
}
