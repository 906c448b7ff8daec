import type { DocumentFilter } from '#knowledge/documents';

/** A chunk, as one number: its part's id and its position there. */
export type ChunkKey = number;

export interface SearchHit {
  readonly key: ChunkKey;
  readonly score: number;
  /** The cosine, where vectors found it. */
  readonly similarity?: number;
}

/** Which documents a search looks at. */
export interface SearchScope {
  /** '' for the workspace's own documents. */
  readonly collection: string;
  /** Only documents with one of these tags. Empty means all. */
  readonly tags: readonly string[];
  /** All of them must hold. */
  readonly filters: readonly DocumentFilter[];
}

/** Room for `CHUNKS_PER_PART`, and for it to grow. */
const POSITIONS = 256;

export function toChunkKey(partId: number, position: number): ChunkKey {
  return partId * POSITIONS + position;
}

export function partIdOfKey(key: ChunkKey): number {
  return Math.floor(key / POSITIONS);
}

export function positionOfKey(key: ChunkKey): number {
  return key % POSITIONS;
}

/** Keeps the best of many hits, without sorting them all. Of two equal ones, the older is first. */
export class TopSearchHits {
  private hits: SearchHit[] = [];
  private threshold = -Infinity;

  constructor(private readonly count: number) {}

  add(key: ChunkKey, score: number): void {
    if (score < this.threshold) return;
    if (this.hits.push({ key, score }) < this.count * 4) return;
    this.threshold = this.toSortedArray().at(-1)?.score ?? -Infinity;
  }

  toSortedArray(): SearchHit[] {
    this.hits = this.hits.sort((a, b) => b.score - a.score || a.key - b.key).slice(0, this.count);
    return this.hits;
  }
}
