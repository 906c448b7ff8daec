import type { Bucket } from '#config';
import { type Database, sql } from '#database';
import type { Logger } from '#logging';
import { type Hit, partOf, type Scope } from '../hit.js';
import { partsIn } from '../searchable.js';
import { VectorBucket } from './vector-bucket.js';
import { type PartVectors, type Space, type Vector, VectorStore } from './vector-store.js';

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
    this.name = `s3:${bucket.name}`;
    this.bucket = new VectorBucket(bucket, logger);
  }

  put(space: Space, part: PartVectors): Promise<void> {
    return this.bucket.put(this.labelOf(space), part);
  }

  async nearest(space: Space, query: Vector, scope: Scope, count: number): Promise<Hit[]> {
    const hits = await this.bucket.query(this.labelOf(space), query, scope);
    // Only Postgres knows which parts are live.
    const live = await this.database.query(sql<{ id: number }>`
      SELECT part.id ${partsIn(scope)} AND part.id = ANY(${hits.map(({ key }) => partOf(key))})`);
    const ids = new Set(live.map(({ id }) => id));
    return hits
      .filter(({ key }) => ids.has(partOf(key)))
      .sort((a, b) => b.score - a.score)
      .slice(0, count);
  }

  remove(space: Space, partId: number, chunkCount: number): Promise<void> {
    return this.bucket.remove(this.labelOf(space), partId, chunkCount);
  }
}
