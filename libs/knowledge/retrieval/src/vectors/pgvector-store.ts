import { toSql } from 'pgvector';
import { type Database, sql } from '#platform/database';
import { type SearchHit, type SearchScope, toChunkKey, TopSearchHits } from '../search-hit.js';
import { searchablePartsClause } from '../searchable.js';
import { ExactScanVectorStore } from './exact-scan-vector-store.js';
import type { HnswIndex, HnswIndexBuilder } from './hnsw-index-builder.js';
import type { Vector, VectorSpace } from './vector-store.js';

/**
 * The index holds every workspace's vectors and Postgres filters afterwards, so the scan must go on
 * until enough rows pass. Sorting is off, or the planner would skip the index.
 */
const SETTINGS = sql`
  SELECT set_config('hnsw.iterative_scan', 'relaxed_order', true),
         set_config('hnsw.ef_search', '400', true),
         set_config('hnsw.max_scan_tuples', '50000', true),
         set_config('hnsw.scan_mem_multiplier', '8', true),
         set_config('enable_sort', 'off', true), set_config('jit', 'off', true)`;
/**
 * The index's order is approximate, so this many more rows are read and scored in full precision.
 */
const SPARE = 20;

/**
 * Adds an HNSW index to the exact scan, for searches among many vectors. A search among few is
 * exact, and so is one for which the index finds too few.
 */
export class PgvectorStore extends ExactScanVectorStore {
  constructor(
    database: Database,
    private readonly indexes: HnswIndexBuilder,
    private readonly exactScanLimit: number,
  ) {
    super(database);
  }

  override async findNearest(
    space: VectorSpace,
    query: Vector,
    scope: SearchScope,
    count: number,
  ): Promise<SearchHit[]> {
    const index =
      (await this.exceedsExactScanLimit(space, scope)) &&
      (await this.indexes.findOrStartBuilding(space));
    const hits = index ? await this.searchIndex(index, space, query, scope, count) : [];
    return hits.length >= count ? hits : super.findNearest(space, query, scope, count);
  }

  private async exceedsExactScanLimit(space: VectorSpace, scope: SearchScope): Promise<boolean> {
    const [row] = await this.database.query(sql<{ chunks: number | null }>`
      SELECT sum(chunk_count) AS chunks FROM (
        SELECT part.chunk_count ${searchablePartsClause(scope)} AND part.vector_space = ${this.formatSpaceLabel(space)}
        LIMIT ${this.exactScanLimit + 1}) some_parts`);
    return (row?.chunks ?? 0) > this.exactScanLimit;
  }

  private async searchIndex(
    { covers, vector, halfvec, distance }: HnswIndex,
    space: VectorSpace,
    query: Vector,
    scope: SearchScope,
    count: number,
  ): Promise<SearchHit[]> {
    const numbers = toSql([...query]) as string;
    const rows = await this.database.transaction(async (transaction) => {
      await transaction.query(SETTINGS);
      // A scalar subquery, which the planner cannot turn into a join that starts from the parts.
      return transaction.query(sql<{ part_id: number; position: number; score: number }>`
        SELECT part_id, position, -(embedding::${vector} ${distance} ${numbers}::${vector}) AS score
        FROM chunk_vectors
        WHERE ${covers} AND (
          SELECT true ${searchablePartsClause(scope)}
            AND part.id = chunk_vectors.part_id AND part.vector_space = ${this.formatSpaceLabel(space)})
        ORDER BY embedding::${halfvec} ${distance} ${numbers}::${halfvec}
        LIMIT ${count + SPARE}`);
    });
    const best = new TopSearchHits(count);
    for (const { part_id, position, score } of rows) best.add(toChunkKey(part_id, position), score);
    return best.toSortedArray();
  }
}
