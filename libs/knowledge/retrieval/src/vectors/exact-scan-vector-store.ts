import { type Database, sql } from '#platform/database';
import type { SearchHit, SearchScope } from '../search-hit.js';
import { VectorScan } from './vector-scan.js';
import {
  type PartSize,
  type PartVectors,
  type Vector,
  type VectorSpace,
  VectorStore,
} from './vector-store.js';

/**
 * In Postgres's binary format an array has a header of this size, then each number after its
 * length.
 */
const ARRAY_HEAD_BYTES = 20;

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

/** Keeps vectors in Postgres, and compares the query with each of the workspace's own. */
export class ExactScanVectorStore extends VectorStore {
  readonly name = 'postgres';
  private readonly scan: VectorScan;

  constructor(protected readonly database: Database) {
    super();
    this.scan = new VectorScan(database, this);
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

  findNearest(
    space: VectorSpace,
    query: Vector,
    scope: SearchScope,
    count: number,
  ): Promise<SearchHit[]> {
    return this.scan.findNearest(space, query, scope, count);
  }

  async remove({ model, dimensions }: VectorSpace, partId: number): Promise<void> {
    await this.database.query(sql`
      DELETE FROM chunk_vectors WHERE part_id = ${partId} AND model = ${model} AND dimensions = ${dimensions}`);
  }

  async read(
    { model, dimensions }: VectorSpace,
    parts: readonly PartSize[],
  ): Promise<Map<number, Float32Array>> {
    const rows = await this.database.query(sql<{ id: number; arrays: Buffer | null }>`
      SELECT id, (
        SELECT string_agg(array_send(embedding), '' ORDER BY position) FROM chunk_vectors
        WHERE part_id = wanted.id AND model = ${model} AND dimensions = ${dimensions}
      ) AS arrays
      FROM unnest(${parts.map(({ id }) => id)}::bigint[]) AS wanted (id)`);
    return new Map(
      rows.flatMap(({ id, arrays }) => (arrays ? [[id, matrixOf(arrays, dimensions)]] : [])),
    );
  }
}
