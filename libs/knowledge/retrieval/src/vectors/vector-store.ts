import type { SearchHit, SearchScope } from '../search-hit.js';

/** Vectors can be compared only within one space. */
export interface VectorSpace {
  readonly model: string;
  readonly dimensions: number;
}

/** A unit vector, or all zeros for a chunk that the model refused. */
export type Vector = Float32Array;

export interface EmbeddedTexts {
  readonly space: VectorSpace;
  readonly vectors: Vector[];
}

export interface PartSize {
  readonly id: number;
  readonly chunk_count: number;
}

export interface PartVectors {
  readonly id: number;
  readonly collection: string;
  /** One for each chunk. */
  readonly vectors: readonly Vector[];
}

/** Where the current workspace's vectors are kept, and how the nearest are found. */
export abstract class VectorStore {
  /** Names where the vectors are kept. Two stores with the same name read each other's vectors. */
  abstract readonly name: string;

  /** May be repeated. The part may have been deleted meanwhile. */
  abstract put(space: VectorSpace, part: PartVectors): Promise<void>;

  /** By part, its vectors one after another. A part that has none is left out. */
  abstract read(space: VectorSpace, parts: readonly PartSize[]): Promise<Map<number, Float32Array>>;

  /**
   * Among the scope's live parts, the nearest first. A hit's score is its cosine. A store for which
   * `count` hits are costly may give fewer, down to `least`.
   */
  abstract findNearest(
    space: VectorSpace,
    query: Vector,
    scope: SearchScope,
    count: number,
    least: number,
  ): Promise<SearchHit[]>;

  abstract remove(space: VectorSpace, partId: number, chunkCount: number): Promise<void>;

  /** The label that a row stores to say which store and space its vectors are in. */
  formatSpaceLabel({ model, dimensions }: VectorSpace): string {
    return `${this.name} ${dimensions} ${model}`;
  }

  /** Undefined for another store's label. */
  parseSpaceLabel(label: string | null): VectorSpace | undefined {
    const [name, dimensions, ...model] = label?.split(' ') ?? [];
    return name === this.name
      ? { model: model.join(' '), dimensions: Number(dimensions) }
      : undefined;
  }
}

export function unitVectorOf(numbers: readonly number[]): Vector {
  const length = Math.hypot(...numbers) || 1;
  return Float32Array.from(numbers, (number) => number / length);
}
