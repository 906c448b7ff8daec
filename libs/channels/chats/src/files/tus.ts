import type { IncomingHttpHeaders, OutgoingHttpHeaders } from 'node:http';
import { ApiError, Field, invalidRequest, validateDto } from '#platform/http';

// The headers of the tus protocol, version 1.0.0, with creation, termination and expiration.

const VERSION = '1.0.0';

export const PIECE_TYPE = 'application/offset+octet-stream';

class ChatFileNameDto {
  @Field.text({ min: 1, max: 255 })
  filename!: string;
}

export function isTusRequest(headers: IncomingHttpHeaders): boolean {
  return headers['tus-resumable'] !== undefined;
}

export function tusHeaders(maxBytes: number): OutgoingHttpHeaders {
  return {
    'tus-resumable': VERSION,
    'tus-version': VERSION,
    'tus-extension': 'creation,termination,expiration',
    'tus-max-size': maxBytes,
    'cache-control': 'no-store',
  };
}

export function requireVersion(headers: IncomingHttpHeaders): void {
  if (headers['tus-resumable'] === VERSION) return;
  throw new ApiError('precondition_failed', `Send the header Tus-Resumable: ${VERSION}.`);
}

export function countIn(
  headers: IncomingHttpHeaders,
  header: 'Upload-Length' | 'Upload-Offset',
): number {
  const text = String(headers[header.toLowerCase()]);
  if (!/^\d{1,15}$/.test(text)) throw invalidRequest(header, 'must be a number of bytes');
  return Number(text);
}

/** Most clients send `filename`, and some `name`. */
export function filenameIn(headers: IncomingHttpHeaders): string {
  const pairs = String(headers['upload-metadata'])
    .split(',')
    .map((pair) => pair.trim().split(' '));
  const [, encoded] =
    pairs.find(([key]) => key === 'filename') ?? pairs.find(([key]) => key === 'name') ?? [];
  if (!encoded) throw invalidRequest('Upload-Metadata', 'must have a filename');
  const filename = Buffer.from(encoded, 'base64').toString().split(/[/\\]/).at(-1);
  return validateDto(ChatFileNameDto, { filename }).filename;
}
