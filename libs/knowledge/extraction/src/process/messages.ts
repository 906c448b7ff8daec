import type { Part } from '../chunking/parts.js';
import type { FailureCode, ReadReport, ReadRequest } from '../reading.js';

/** Starts a file, or with `more` asks for its next batch. */
export type BatchRequest = ReadRequest | 'more';

/** Each gets one `ReaderReply`. */
export type ReaderRequest = BatchRequest | { readonly previewOf: string };

export interface Preview {
  readonly dataUrl: string;
}

export interface PartBatch {
  readonly parts: Part[];
  readonly report: ReadReport;
  readonly isLast: boolean;
}

/** A failure with no code is the machine's, and not the file's. */
export type ReaderOutcome =
  PartBatch | Preview | { readonly failure: string; readonly code?: FailureCode };

export type ReaderReply = ReaderOutcome & { readonly residentBytes: number };
