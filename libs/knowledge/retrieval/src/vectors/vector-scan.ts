import { setImmediate as breathe } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import { currentWorkspaceId } from '#platform/context';
import { type Database, sql } from '#platform/database';
import { type SearchHit, type SearchScope, toChunkKey, TopSearchHits } from '../search-hit.js';
import { searchablePartsClause } from '../searchable.js';
import type { PartSize, Vector, VectorSpace, VectorStore } from './vector-store.js';

const CACHE_BYTES = 256 * 2 ** 20;
/** After reading or multiplying this many numbers, it yields to the event loop. */
const NUMBERS_AT_A_STRETCH = 1_000_000;

function dot(query: Vector, matrix: Float32Array, start: number): number {
  let sum = 0;
  for (let at = 0; at < query.length; at++)
    sum += (query[at] as number) * (matrix[start + at] as number);
  return sum;
}

/**
 * Compares a query with every vector in a scope. Plain SQL is too slow at that, so it happens here.
 * A part's vectors never change, and can be cached.
 */
export class VectorScan {
  private readonly matrices = new LRUCache<string, Float32Array>({
    maxSize: CACHE_BYTES,
    sizeCalculation: ({ byteLength }) => byteLength + 200,
  });

  constructor(
    private readonly database: Database,
    private readonly store: VectorStore,
  ) {}

  async findNearest(
    space: VectorSpace,
    query: Vector,
    scope: SearchScope,
    count: number,
    mayRepeat = true,
  ): Promise<SearchHit[]> {
    const parts = await this.database.query(sql<PartSize>`
      SELECT part.id, part.chunk_count ${searchablePartsClause(scope)} AND part.vector_space = ${this.store.formatSpaceLabel(space)}`);
    const best = new TopSearchHits(count);
    for (let at = 0; at < parts.length;) {
      await breathe();
      const start = at;
      for (let numbers = 0; numbers < NUMBERS_AT_A_STRETCH && at < parts.length; at++)
        numbers += (parts[at]?.chunk_count ?? 0) * space.dimensions;
      const matrices = await this.loadMatrices(space, parts.slice(start, at));
      // A document was replaced since the list was read, and its new parts are not in that list.
      if (mayRepeat && matrices.size < at - start)
        return this.findNearest(space, query, scope, count, false);
      for (const [id, matrix] of matrices) {
        for (let offset = 0; offset < matrix.length; offset += query.length)
          best.add(toChunkKey(id, offset / query.length), dot(query, matrix, offset));
      }
    }
    return best.toSortedArray();
  }

  private async loadMatrices(
    space: VectorSpace,
    parts: readonly PartSize[],
  ): Promise<Map<number, Float32Array>> {
    const prefix = `${currentWorkspaceId()} ${this.store.formatSpaceLabel(space)} `;
    const matrices = new Map<number, Float32Array>();
    for (const { id } of parts) {
      const known = this.matrices.get(`${prefix}${id}`);
      if (known) matrices.set(id, known);
    }
    if (matrices.size === parts.length) return matrices;
    for (const [id, matrix] of await this.store.read(
      space,
      parts.filter((part) => !matrices.has(part.id)),
    )) {
      matrices.set(id, matrix);
      this.matrices.set(`${prefix}${id}`, matrix);
    }
    return matrices;
  }
}
