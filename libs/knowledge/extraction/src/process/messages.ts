import type { Part } from '../chunking/parts.js';
import type { FailureCode, Findings, ReadRequest } from '../reading.js';

/** Starts a file, or with `more` asks for its next batch. Each gets one `Reply`. */
export type Request = ReadRequest | 'more';

export interface Batch {
  readonly parts: Part[];
  readonly findings: Findings;
  readonly isLast: boolean;
}

/** A failure with no code is the machine's, and not the file's. */
export type Outcome = Batch | { readonly failure: string; readonly code?: FailureCode };

export type Reply = Outcome & { readonly residentBytes: number };
