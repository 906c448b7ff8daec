import type { Part } from '../chunking/parts.js';
import type { FailureCode, ReadReport, ReadRequest } from '../reading.js';

/** Starts a file, or with `more` asks for its next batch. Each gets one `Reply`. */
export type ReaderRequest = ReadRequest | 'more';

export interface PartBatch {
  readonly parts: Part[];
  readonly report: ReadReport;
  readonly isLast: boolean;
}

/** A failure with no code is the machine's, and not the file's. */
export type ReaderOutcome = PartBatch | { readonly failure: string; readonly code?: FailureCode };

export type ReaderReply = ReaderOutcome & { readonly residentBytes: number };
