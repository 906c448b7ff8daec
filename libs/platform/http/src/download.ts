import type { OutgoingHttpHeaders } from 'node:http';
import { Readable } from 'node:stream';
import contentDisposition from 'content-disposition';
import type { FastifyReply } from 'fastify';

export interface Download {
  readonly content: Readable;
  readonly filename: string;
  readonly type: string;
  readonly size: number;
  readonly headers?: OutgoingHttpHeaders;
}

/** Sets the headers that make a browser save the file. The controller returns what this does. */
export function sendDownload(reply: FastifyReply, download: Download): Readable {
  const { content, filename, type, size, headers } = download;
  const fallback = filename.replace(/[^ -~]/gu, '_');
  reply.headers({
    'content-type': type,
    'content-length': size,
    'content-disposition': contentDisposition(filename, { fallback }),
    ...headers,
  });
  return content;
}
