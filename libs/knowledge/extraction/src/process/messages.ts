import type { Part } from '../chunking/parts.js';
import type { FailureCode, ReadReport, ReadRequest } from '../reading.js';

/** Starts a file, or with `more` asks for its next batch. */
export type BatchRequest = ReadRequest | 'more';

/** Each gets one `ReaderReply`. */
export type ReaderRequest = BatchRequest | { readonly previewOf: string } | WebRequest;

/** A file that was fetched from `url`. */
export interface WebRequest {
  readonly path: string;
  readonly url: string;
  readonly charset?: string;
}

export interface WebPage {
  readonly title: string;
  /** Its main content. */
  readonly html: string;
  readonly links: string[];
  /** What its `<meta name="robots">` says. */
  readonly robots: string;
}

export interface Sitemap {
  readonly pages: { readonly url: string; readonly lastmod: string }[];
  readonly sitemaps: string[];
  isWhole: boolean;
}

export interface Preview {
  readonly dataUrl: string;
}

export interface PartBatch {
  readonly parts: Part[];
  readonly report: ReadReport;
  readonly isLast: boolean;
}

export type ReaderAnswer = PartBatch | Preview | WebPage | Sitemap;

/** A failure with no code is the machine's, and not the file's. */
export type ReaderOutcome =
  ReaderAnswer | { readonly failure: string; readonly code?: FailureCode };

export type ReaderReply = ReaderOutcome & { readonly residentBytes: number };
