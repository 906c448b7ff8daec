import { toSql } from 'pgvector';
import { type Database, sql } from '#platform/database';
import { BestHits, type Hit, keyOf, type Scope } from '../hit.js';
import { partsIn } from '../searchable.js';
import { ExactScan } from './exact-scan.js';
import type { HnswIndex, HnswIndexes } from './hnsw-indexes.js';
import type { Space, Vector } from './vector-store.js';

/**
 * The index holds every workspace's vectors, and Postgres filters afterwards, so the scan must go on
 * until enough have passed. The planner takes a filter for cheaper than it is: it may not sort.
 */
const SETTINGS = sql`
  SELECT set_config('hnsw.iterative_scan', 'relaxed_order', true),
         set_config('hnsw.ef_search', '400', true),
         set_config('hnsw.max_scan_tuples', '50000', true),
         set_config('hnsw.scan_mem_multiplier', '8', true),
         set_config('enable_sort', 'off', true), set_config('jit', 'off', true)`;
/** The index's order is rough. More are taken than wanted, and scored in full precision. */
const SPARE = 20;

/**
 * The same rows as the exact scan's, with an HNSW index for searches among many. A search among few
 * is exact, and so is one for which the index does not find enough.
 */
export class Pgvector extends ExactScan {
  constructor(
    database: Database,
    private readonly indexes: HnswIndexes,
    private readonly exactScanLimit: number,
  ) {
    super(database);
  }

  override async nearest(space: Space, query: Vector, scope: Scope, count: number): Promise<Hit[]> {
    const index = (await this.isLarge(space, scope)) && (await this.indexes.find(space));
    const hits = index ? await this.throughIndex(index, space, query, scope, count) : [];
    return hits.length >= count ? hits : super.nearest(space, query, scope, count);
  }

  private async isLarge(space: Space, scope: Scope): Promise<boolean> {
    const [row] = await this.database.query(sql<{ chunks: number | null }>`
      SELECT sum(chunk_count) AS chunks FROM (
        SELECT part.chunk_count ${partsIn(scope)} AND part.vector_space = ${this.labelOf(space)}
        LIMIT ${this.exactScanLimit + 1}) some_parts`);
    return (row?.chunks ?? 0) > this.exactScanLimit;
  }

  private async throughIndex(
    { covers, vector, halfvec, distance }: HnswIndex,
    space: Space,
    query: Vector,
    scope: Scope,
    count: number,
  ): Promise<Hit[]> {
    const numbers = toSql([...query]);
    const rows = await this.database.transaction(async (transaction) => {
      await transaction.query(SETTINGS);
      // A scalar subquery, which the planner cannot turn into a join that starts from the parts.
      return transaction.query(sql<{ part_id: number; position: number; score: number }>`
        SELECT part_id, position, -(embedding::${vector} ${distance} ${numbers}::${vector}) AS score
        FROM chunk_vectors
        WHERE ${covers} AND (
          SELECT true ${partsIn(scope)}
            AND part.id = chunk_vectors.part_id AND part.vector_space = ${this.labelOf(space)})
        ORDER BY embedding::${halfvec} ${distance} ${numbers}::${halfvec}
        LIMIT ${count + SPARE}`);
    });
    const best = new BestHits(count);
    for (const { part_id, position, score } of rows) best.offer(keyOf(part_id, position), score);
    return best.inOrder();
  }
}
