import type { BucketSettings } from '#platform/config';
import { type Database, sql } from '#platform/database';
import type { Logger } from '#platform/observability';
import { partIdOfKey, positionOfKey, type SearchHit, type SearchScope } from '../search-hit.js';
import { documentConditionOf, searchablePartsClause } from '../searchable.js';
import { S3VectorsClient, TOP_K } from './s3-vectors-client.js';
import { VectorScan } from './vector-scan.js';
import {
  type PartSize,
  type PartVectors,
  type Vector,
  type VectorSpace,
  VectorStore,
} from './vector-store.js';

const PREFIX = 's3:';

/**
 * Run after a restore, across workspaces. The bucket may have changed since the backup, so the rows
 * are marked as having no vectors there, and the next start embeds them again.
 */
export const FORGET_S3_VECTORS = `
  WITH parts AS (
    UPDATE document_parts SET vector_space = NULL WHERE live AND vector_space LIKE '${PREFIX}%'
  )
  UPDATE documents SET embedding_model = NULL, vector_space = NULL WHERE vector_space LIKE '${PREFIX}%'`;

/** Amazon S3 Vectors, with an index for each workspace and space. */
export class S3VectorStore extends VectorStore {
  readonly name: string;
  readonly bucket: S3VectorsClient;
  private readonly scan: VectorScan;

  constructor(
    bucket: BucketSettings,
    private readonly database: Database,
    logger: Logger,
  ) {
    super();
    this.name = PREFIX + bucket.name;
    this.bucket = new S3VectorsClient(bucket, logger);
    this.scan = new VectorScan(database, this);
  }

  put(space: VectorSpace, part: PartVectors): Promise<void> {
    return this.bucket.put(this.formatSpaceLabel(space), part);
  }

  read(space: VectorSpace, parts: readonly PartSize[]): Promise<Map<number, Float32Array>> {
    return this.bucket.read(this.formatSpaceLabel(space), space.dimensions, parts);
  }

  /**
   * Tags and metadata change, so the bucket does not have them. When too few of its nearest pass the
   * filter, the vectors of the documents that do are fetched and compared here.
   */
  async findNearest(
    space: VectorSpace,
    query: Vector,
    scope: SearchScope,
    count: number,
    least: number,
  ): Promise<SearchHit[]> {
    const hits = await this.bucket.query(this.formatSpaceLabel(space), query, scope.collection);
    // Only Postgres knows which parts are live. After a restore, a new part can reuse a lost one's
    // id.
    const live = await this.database.query(sql<{ id: number; chunk_count: number }>`
      SELECT part.id, part.chunk_count ${searchablePartsClause(scope)} AND part.vector_space = ${this.formatSpaceLabel(space)}
        AND part.id = ANY(${hits.map(({ key }) => partIdOfKey(key))})`);
    const sizes = new Map(live.map(({ id, chunk_count }) => [id, chunk_count]));
    const passing = hits
      .filter(({ key }) => positionOfKey(key) < (sizes.get(partIdOfKey(key)) ?? 0))
      .sort((a, b) => b.score - a.score)
      .slice(0, count);
    const mayLackSome =
      hits.length === TOP_K && passing.length < least && documentConditionOf(scope);
    return mayLackSome ? this.scan.findNearest(space, query, scope, count) : passing;
  }

  remove(space: VectorSpace, partId: number, chunkCount: number): Promise<void> {
    return this.bucket.remove(this.formatSpaceLabel(space), partId, chunkCount);
  }
}
