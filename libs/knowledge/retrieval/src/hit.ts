/** A chunk, as one number: its part's id and its position there. */
export type ChunkKey = number;

export interface Hit {
  readonly key: ChunkKey;
  readonly score: number;
  /** The cosine, where vectors found it. */
  readonly similarity?: number;
}

/** Which documents a search looks at. */
export interface Scope {
  /** '' for the workspace's own documents. */
  readonly collection: string;
  /** Those with one of these. Empty: all. */
  readonly tags: readonly string[];
}

/** Room for `CHUNKS_PER_PART`, and for it to grow. */
const POSITIONS = 256;

export function keyOf(partId: number, position: number): ChunkKey {
  return partId * POSITIONS + position;
}

export function partOf(key: ChunkKey): number {
  return Math.floor(key / POSITIONS);
}

export function positionOf(key: ChunkKey): number {
  return key % POSITIONS;
}

/** Keeps the best of many hits, without sorting them all. Of two equal ones, the older is first. */
export class BestHits {
  private hits: Hit[] = [];
  private threshold = -Infinity;

  constructor(private readonly count: number) {}

  offer(key: ChunkKey, score: number): void {
    if (score < this.threshold) return;
    if (this.hits.push({ key, score }) < this.count * 4) return;
    this.threshold = this.inOrder().at(-1)?.score ?? -Infinity;
  }

  inOrder(): Hit[] {
    this.hits = this.hits.sort((a, b) => b.score - a.score || a.key - b.key).slice(0, this.count);
    return this.hits;
  }
}
