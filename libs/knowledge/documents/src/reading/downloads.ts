import type { Readable } from 'node:stream';
import { Injectable } from '@nestjs/common';
import contentDisposition from 'content-disposition';
import type { FastifyReply } from 'fastify';
import { type FileType, MEDIA_TYPES } from '#knowledge/extraction';
import { ApiError } from '#platform/http';
import { FileStore, MissingFile } from '#platform/storage';
import type { DocumentView } from '../document.view.js';

export function mediaTypeOf(fileType: string): string {
  return fileType === 'binary' ? 'application/octet-stream' : MEDIA_TYPES[fileType as FileType];
}

@Injectable()
export class Downloads {
  constructor(private readonly files: FileStore) {}

  /** The bytes as they were uploaded. A browser saves them, and never runs them as Galley's page. */
  async send(document: DocumentView, reply: FastifyReply): Promise<Readable> {
    const stream = await this.files.open(document.file_path).catch((error: unknown) => {
      if (!(error instanceof MissingFile)) throw error;
      throw new ApiError(
        'not_found',
        `The file of document ${document.id} is gone from the store.`,
      );
    });
    const fallback = document.filename.replace(/[^ -~]/gu, '_');
    reply.headers({
      'content-type': mediaTypeOf(document.file_type),
      'content-length': document.file_size,
      'content-disposition': contentDisposition(document.filename, { fallback }),
      'content-security-policy': 'sandbox',
      'x-content-type-options': 'nosniff',
    });
    return stream;
  }
}
