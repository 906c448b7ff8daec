import { Injectable } from '@nestjs/common';
import type { Part } from '#knowledge/extraction';
import { Statement, Transaction } from '#platform/database';
import type { JobRow } from '#platform/queue';
import { Registry } from '#platform/registry';

export interface StoredPart extends Part {
  readonly id: number;
}

export interface RetiredPart extends JobRow {
  readonly id: number;
  readonly chunk_count: number;
  readonly vector_space: string | null;
}

/** A way to search parts. Its rows in Postgres cascade from theirs. */
export interface PartIndex {
  /** In the transaction that stores these drafts, up to 16. `collection` is '' for the workspace's own. */
  add?(parts: readonly StoredPart[], collection: string, transaction: Transaction): Promise<void>;
  /**
   * Work outside Postgres, once a document's drafts are all stored. It reports the share done.
   * The statements that it answers with commit when the drafts go live.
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
