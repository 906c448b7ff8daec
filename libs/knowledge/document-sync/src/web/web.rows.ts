import type { Metadata } from '#knowledge/documents';
import type { FileStatus } from '../sync.rows.js';

export interface WebSourceRow {
  readonly id: number;
  readonly url: string;
  readonly include: string[];
  readonly exclude: string[];
  readonly metadata: Metadata;
  readonly schedule: string | null;
  readonly max_pages: number;
  readonly last_synced_at: Date | null;
}

/** Each of these can show that a page is unchanged. Stored: add fields, rename none. */
export interface PageVersion {
  readonly etag?: string;
  readonly lastModified?: string;
  /** Its date in the sitemap. */
  readonly lastmod?: string;
  /** Of its main content and its title. */
  readonly hash?: string;
}

export interface KnownPage {
  readonly url: string;
  readonly version: PageVersion;
  readonly sync_status: FileStatus;
  readonly document_id: number | null;
}
