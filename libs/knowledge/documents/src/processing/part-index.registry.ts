import { Injectable } from '@nestjs/common';
import type { Part } from '#knowledge/extraction';
import { Statement, Transaction } from '#platform/database';
import type { JobRow } from '#platform/queue';
import { Registry } from '#platform/registry';
import type { DocumentRow } from '../document.row.js';

export interface StoredPart extends Part {
  readonly id: number;
}

export interface RetiredPart extends JobRow {
  readonly id: number;
  readonly chunk_count: number;
  readonly vector_space: string | null;
}

/** A search index over parts. Its rows in Postgres are deleted with the part's, by cascade. */
export interface PartIndex {
  /** Runs in the transaction that stores a batch of drafts. */
  add?(
    parts: readonly StoredPart[],
    document: DocumentRow,
    transaction: Transaction,
  ): Promise<void>;
  /** Runs in the transaction that changes a document's name or title. */
  rename?(documentId: number, transaction: Transaction): Promise<void>;
  /**
   * Does the work outside Postgres, once all of a document's drafts are stored, and reports
   * progress. The statements that it returns commit when the drafts go live.
   */
  complete?(
    documentId: number,
    signal: AbortSignal,
    onProgress: (share: number) => Promise<void>,
  ): Promise<Statement[]>;
  remove?(part: RetiredPart, signal: AbortSignal): Promise<void>;
}

@Injectable()
export class PartIndexRegistry extends Registry<PartIndex> {}
