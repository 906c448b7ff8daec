import { hash } from 'node:crypto';
import type * as Sdk from '@aws-sdk/client-s3vectors';
import type { BucketSettings } from '#platform/config';
import { currentWorkspaceId } from '#platform/context';
import { ApiError } from '#platform/http';
import type { Logger } from '#platform/observability';
import { awsClientOptions } from '#platform/storage';
import { partIdOfKey, positionOfKey, type SearchHit, toChunkKey } from '../search-hit.js';
import type { PartSize, PartVectors, Vector } from './vector-store.js';

/** The most that the service gives for a query. */
export const TOP_K = 100;
const KEYS_PER_GET = 100;

/** Hashes a name, because the service limits lengths, and tenants' words need not leave Galley. */
function tokenOf(text: string): string {
  return hash('sha256', text, 'hex').slice(0, 16);
}

function keysOf(partId: number, chunkCount: number): string[] {
  return Array.from({ length: chunkCount }, (_, position) => String(toChunkKey(partId, position)));
}

function unless(name: string): (error: unknown) => undefined {
  return (error) => {
    if ((error as Error).name !== name) throw error;
    return undefined;
  };
}

/** The calls to S3 Vectors. The current workspace has an index for each label. */
export class S3VectorsClient {
  private client?: Promise<Sdk.S3Vectors>;

  constructor(
    private readonly bucket: BucketSettings,
    private readonly logger: Logger,
  ) {}

  async put(label: string, { id, collection, vectors }: PartVectors): Promise<void> {
    const index = this.getIndexLocation(label);
    const metadata = { collection: tokenOf(collection) };
    const items = vectors
      .map((vector, position) => ({
        key: String(toChunkKey(id, position)),
        data: { float32: [...vector] },
        metadata,
      }))
      // Zeros have no cosine, and the service refuses them.
      .filter(({ data }) => data.float32.some(Boolean));
    if (items.length === 0) return;
    await this.withClient(async (s3) => {
      const put = (): Promise<object> => s3.putVectors({ ...index, vectors: items });
      if (await put().catch(unless('NotFoundException'))) return;
      await s3
        .createIndex({
          ...index,
          dataType: 'float32',
          dimension: vectors[0]?.length,
          distanceMetric: 'cosine',
        })
        .catch(unless('ConflictException'));
      await put();
    });
  }

  /** A chunk that has no vector there gets zeros. */
  async read(
    label: string,
    dimensions: number,
    parts: readonly PartSize[],
  ): Promise<Map<number, Float32Array>> {
    const sizes = new Map(parts.map(({ id, chunk_count }) => [id, chunk_count]));
    const all = parts.flatMap(({ id, chunk_count }) => keysOf(id, chunk_count));
    const matrices = new Map<number, Float32Array>();
    for (let at = 0; at < all.length; at += KEYS_PER_GET) {
      const keys = all.slice(at, at + KEYS_PER_GET);
      const answer = await this.withClient((s3) =>
        s3
          .getVectors({ ...this.getIndexLocation(label), keys, returnData: true })
          .catch(unless('NotFoundException')),
      );
      for (const { key, data } of answer?.vectors ?? []) {
        const id = partIdOfKey(Number(key));
        const matrix = matrices.get(id) ?? new Float32Array((sizes.get(id) ?? 0) * dimensions);
        matrix.set(data?.float32 ?? [], positionOfKey(Number(key)) * dimensions);
        matrices.set(id, matrix);
      }
    }
    return matrices;
  }

  async query(label: string, query: Vector, collection: string): Promise<SearchHit[]> {
    const filter = { collection: { $eq: tokenOf(collection) } };
    const answer = await this.withClient((s3) =>
      s3
        .queryVectors({
          ...this.getIndexLocation(label),
          queryVector: { float32: [...query] },
          topK: TOP_K,
          filter,
          returnDistance: true,
        })
        .catch(unless('NotFoundException')),
    );
    return (answer?.vectors ?? []).map(({ key, distance = 1 }) => ({
      key: Number(key),
      score: 1 - distance,
    }));
  }

  async remove(label: string, partId: number, chunkCount: number): Promise<void> {
    const keys = keysOf(partId, chunkCount);
    await this.withClient((s3) =>
      s3
        .deleteVectors({ ...this.getIndexLocation(label), keys })
        .catch(unless('NotFoundException')),
    );
  }

  /** Every index of the current workspace. */
  async removeAll(): Promise<void> {
    const vectorBucketName = this.bucket.name;
    await this.withClient(async (s3) => {
      let nextToken: string | undefined;
      do {
        const page = await s3.listIndexes({
          vectorBucketName,
          prefix: currentWorkspaceId(),
          nextToken,
        });
        for (const { indexName } of page.indexes ?? [])
          await s3.deleteIndex({ vectorBucketName, indexName });
        nextToken = page.nextToken;
      } while (nextToken);
    });
  }

  private getIndexLocation(label: string): { vectorBucketName: string; indexName: string } {
    return {
      vectorBucketName: this.bucket.name,
      indexName: `${currentWorkspaceId()}-${tokenOf(label)}`,
    };
  }

  private async withClient<T>(work: (s3: Sdk.S3Vectors) => Promise<T>): Promise<T> {
    this.client ??= import('@aws-sdk/client-s3vectors').then(
      (sdk) => new sdk.S3Vectors(awsClientOptions(this.bucket)),
    );
    try {
      return await work(await this.client);
    } catch (err) {
      this.logger.error({ err }, 'the vector store failed');
      throw new ApiError('service_unavailable', 'The vector store is not available.');
    }
  }
}
