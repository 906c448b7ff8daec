import type { Hit, Scope } from '../hit.js';

/** Vectors can be compared only within one space. */
export interface Space {
  readonly model: string;
  readonly dimensions: number;
}

/** Of length 1, or all zeros for a chunk that the model refused. */
export type Vector = Float32Array;

export interface Embedded {
  readonly space: Space;
  readonly vectors: Vector[];
}

export interface PartVectors {
  readonly id: number;
  readonly collection: string;
  readonly tags: readonly string[];
  /** One for each chunk. */
  readonly vectors: readonly Vector[];
}

/** Where the current workspace's vectors are kept, and how the nearest are found. */
export abstract class VectorStore {
  /** The place, and not the method: two stores with one name read each other's vectors. */
  abstract readonly name: string;

  /** May be repeated. The part may have been deleted meanwhile. */
  abstract put(space: Space, part: PartVectors): Promise<void>;

  /** Among the scope's live parts, the nearest first. A hit's score is its cosine. */
  abstract nearest(space: Space, query: Vector, scope: Scope, count: number): Promise<Hit[]>;

  abstract remove(space: Space, partId: number, chunkCount: number): Promise<void>;

  /** What a row stores to say where its vectors are. */
  labelOf({ model, dimensions }: Space): string {
    return `${this.name} ${dimensions} ${model}`;
  }

  /** Undefined for another store's label. */
  spaceOf(label: string | null): Space | undefined {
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
