import { Injectable } from '@nestjs/common';
import { type FileType, MEDIA_TYPES } from '#knowledge/extraction';
import { ApiError, type Download } from '#platform/http';
import { FileStore, MissingFileError } from '#platform/storage';
import type { DocumentView } from '../document.view.js';

export function mediaTypeOf(fileType: string): string {
  return fileType === 'binary' ? 'application/octet-stream' : MEDIA_TYPES[fileType as FileType];
}

@Injectable()
export class DocumentDownloadService {
  constructor(private readonly files: FileStore) {}

  /**
   * Opens the uploaded file. The sandbox policy keeps a browser from running it as a page of
   * Galley's.
   */
  async open(document: DocumentView): Promise<Download> {
    const content = await this.files.open(document.file_path).catch((error: unknown) => {
      if (!(error instanceof MissingFileError)) throw error;
      throw new ApiError(
        'not_found',
        `The file of document ${document.id} is gone from the store.`,
      );
    });
    return {
      content,
      filename: document.filename,
      type: mediaTypeOf(document.file_type),
      size: document.file_size,
      headers: { 'content-security-policy': 'sandbox' },
    };
  }
}
