import type { Bucket } from '#platform/config';
import { type Database, sql } from '#platform/database';
import type { Logger } from '#platform/observability';
import { type Hit, partOf, positionOf, type Scope } from '../hit.js';
import { partsIn } from '../searchable.js';
import { VectorBucket } from './vector-bucket.js';
import { type PartVectors, type Space, type Vector, VectorStore } from './vector-store.js';

const PREFIX = 's3:';

/**
 * For restored rows, across workspaces. The bucket has moved on since their backup, so they no longer
 * claim to have vectors there, and the next start has those made again.
 */
export const FORGET_S3_VECTORS = `
  WITH parts AS (
    UPDATE document_parts SET vector_space = NULL WHERE live AND vector_space LIKE '${PREFIX}%'
  )
  UPDATE documents SET embedding_model = NULL, vector_space = NULL WHERE vector_space LIKE '${PREFIX}%'`;

/** Amazon S3 Vectors, with an index for each workspace and space. */
export class S3Vectors extends VectorStore {
  readonly name: string;
  readonly bucket: VectorBucket;

  constructor(
    bucket: Bucket,
    private readonly database: Database,
    logger: Logger,
  ) {
    super();
    this.name = PREFIX + bucket.name;
    this.bucket = new VectorBucket(bucket, logger);
  }

  put(space: Space, part: PartVectors): Promise<void> {
    return this.bucket.put(this.labelOf(space), part);
  }

  async nearest(space: Space, query: Vector, scope: Scope, count: number): Promise<Hit[]> {
    const hits = await this.bucket.query(this.labelOf(space), query, scope);
    // Only Postgres knows which parts are live. After a restore, a new one can have a lost one's id.
    const live = await this.database.query(sql<{ id: number; chunk_count: number }>`
      SELECT part.id, part.chunk_count ${partsIn(scope)} AND part.vector_space = ${this.labelOf(space)}
        AND part.id = ANY(${hits.map(({ key }) => partOf(key))})`);
    const sizes = new Map(live.map(({ id, chunk_count }) => [id, chunk_count]));
    return hits
      .filter(({ key }) => positionOf(key) < (sizes.get(partOf(key)) ?? 0))
      .sort((a, b) => b.score - a.score)
      .slice(0, count);
  }

  remove(space: Space, partId: number, chunkCount: number): Promise<void> {
    return this.bucket.remove(this.labelOf(space), partId, chunkCount);
  }
}
