import { setImmediate as breathe } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import { currentWorkspaceId } from '#platform/context';
import { type Database, sql } from '#platform/database';
import { type SearchHit, type SearchScope, toChunkKey, TopSearchHits } from '../search-hit.js';
import { searchablePartsClause } from '../searchable.js';
import { type PartVectors, type Vector, type VectorSpace, VectorStore } from './vector-store.js';

const CACHE_BYTES = 256 * 2 ** 20;
/** After reading or multiplying this many numbers, it yields to the event loop. */
const NUMBERS_AT_A_STRETCH = 1_000_000;
/**
 * In Postgres's binary format an array has a header of this size, then each number after its
 * length.
 */
const ARRAY_HEAD_BYTES = 20;

function dot(query: Vector, matrix: Float32Array, start: number): number {
  let sum = 0;
  for (let at = 0; at < query.length; at++)
    sum += (query[at] as number) * (matrix[start + at] as number);
  return sum;
}

/** A part's vectors, one after another, from the arrays as Postgres sends them. */
function matrixOf(arrays: Buffer, dimensions: number): Float32Array {
  const arrayBytes = ARRAY_HEAD_BYTES + dimensions * 8;
  const matrix = new Float32Array((arrays.length / arrayBytes) * dimensions);
  const view = new DataView(arrays.buffer, arrays.byteOffset, arrays.length);
  for (let start = ARRAY_HEAD_BYTES + 4, to = 0; start < arrays.length; start += arrayBytes) {
    for (let at = 0; at < dimensions; at++) matrix[to++] = view.getFloat32(start + at * 8);
  }
  return matrix;
}

/**
 * Keeps vectors in Postgres, and compares the query with each of the workspace's own. Plain SQL is
 * too slow at that, so it happens here. A part's vectors never change, and can be cached.
 */
export class ExactScanVectorStore extends VectorStore {
  readonly name = 'postgres';
  private readonly matrices = new LRUCache<string, Float32Array>({
    maxSize: CACHE_BYTES,
    sizeCalculation: ({ byteLength }) => byteLength + 200,
  });

  constructor(protected readonly database: Database) {
    super();
  }

  async put({ model, dimensions }: VectorSpace, { id, vectors }: PartVectors): Promise<void> {
    const arrays = vectors.map((vector) => `{${vector.join()}}`).join(' ');
    await this.database.query(sql`
      INSERT INTO chunk_vectors (part_id, position, model, dimensions, embedding)
      SELECT id, number - 1, ${model}, ${dimensions}, embedding::real[]
      FROM (SELECT id FROM document_parts WHERE id = ${id} FOR KEY SHARE) part,
        unnest(string_to_array(${arrays}, ' ')) WITH ORDINALITY AS vectors (embedding, number)
      ON CONFLICT (workspace_id, part_id, position) DO UPDATE
        SET model = excluded.model, dimensions = excluded.dimensions, embedding = excluded.embedding`);
  }

  async findNearest(
    space: VectorSpace,
    query: Vector,
    scope: SearchScope,
    count: number,
  ): Promise<SearchHit[]> {
    const parts = await this.database.query(sql<{ id: number; chunk_count: number }>`
      SELECT part.id, part.chunk_count ${searchablePartsClause(scope)} AND part.vector_space = ${this.formatSpaceLabel(space)}`);
    const best = new TopSearchHits(count);
    for (let at = 0; at < parts.length;) {
      await breathe();
      const ids: number[] = [];
      for (let numbers = 0, part; numbers < NUMBERS_AT_A_STRETCH && (part = parts[at]); at++) {
        numbers += part.chunk_count * space.dimensions;
        ids.push(part.id);
      }
      for (const [id, matrix] of await this.loadMatrices(space, ids)) {
        for (let start = 0; start < matrix.length; start += query.length) {
          best.add(toChunkKey(id, start / query.length), dot(query, matrix, start));
        }
      }
    }
    return best.toSortedArray();
  }

  async remove({ model, dimensions }: VectorSpace, partId: number): Promise<void> {
    await this.database.query(sql`
      DELETE FROM chunk_vectors WHERE part_id = ${partId} AND model = ${model} AND dimensions = ${dimensions}`);
  }

  private async loadMatrices(
    space: VectorSpace,
    ids: number[],
  ): Promise<Map<number, Float32Array>> {
    const prefix = `${currentWorkspaceId()} ${this.formatSpaceLabel(space)} `;
    const matrices = new Map<number, Float32Array>();
    for (const id of ids) {
      const known = this.matrices.get(`${prefix}${id}`);
      if (known) matrices.set(id, known);
    }
    if (matrices.size === ids.length) return matrices;
    const rows = await this.database.query(sql<{ id: number; arrays: Buffer | null }>`
      SELECT id, (
        SELECT string_agg(array_send(embedding), '' ORDER BY position) FROM chunk_vectors
        WHERE part_id = wanted.id AND model = ${space.model} AND dimensions = ${space.dimensions}
      ) AS arrays
      FROM unnest(${ids.filter((id) => !matrices.has(id))}::bigint[]) AS wanted (id)`);
    for (const { id, arrays } of rows) {
      if (!arrays) continue;
      const matrix = matrixOf(arrays, space.dimensions);
      matrices.set(id, matrix);
      this.matrices.set(`${prefix}${id}`, matrix);
    }
    return matrices;
  }
}
