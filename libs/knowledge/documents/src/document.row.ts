import type { FileType } from '#knowledge/extraction';
import { sql, type Statement } from '#platform/database';
import type { JobRow } from '#platform/queue';
import type { Metadata } from './metadata/metadata.js';

export interface DocumentError {
  readonly code: string;
  readonly message: string;
}

export interface DocumentRow extends JobRow {
  readonly id: number;
  readonly collection: string | null;
  readonly source: 'upload' | 'cloud' | 'web';
  readonly external_id: string | null;
  readonly title: string | null;
  readonly source_url: string | null;
  readonly metadata: Metadata;
  /** Its live text is that of an earlier file. */
  readonly text_is_outdated: boolean;
  readonly filename: string;
  readonly description: string;
  readonly tags: string[];
  /** Only a collection keeps a `binary` file, which cannot be read. */
  readonly file_type: FileType | 'binary';
  readonly max_characters: number | null;
  readonly file_size: number;
  readonly file_path: string;
  readonly content_hash: string;
  readonly declared_encoding: string | null;
  readonly status: 'processing' | 'processed' | 'failed';
  readonly progress: number;
  readonly error: DocumentError | null;
  readonly warnings: string[];
  readonly encoding: string | null;
  readonly page_count: number | null;
  readonly ocr_page_count: number;
  /** A first pass found scans in it, and it waits for its turn at OCR. */
  readonly needs_ocr: boolean;
  readonly reader_version: number;
  readonly chunk_count: number;
  readonly embedding_model: string | null;
  readonly embedding_error: string | null;
  readonly processed_at: Date | null;
  readonly created_by: string;
  readonly created_at: Date;
}

/** A condition on `documents`. Without a collection, it matches the workspace's own documents. */
export function inCollection(collection?: string | null): Statement {
  return collection ? sql`collection = ${collection}` : sql`collection IS NULL`;
}
