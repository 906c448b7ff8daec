import { createReadStream } from 'node:fs';
import type { Readable } from 'node:stream';
import type * as Sdk from '@aws-sdk/client-s3';
import type { BucketSettings } from '#platform/config';
import { currentWorkspaceId } from '#platform/context';
import { ApiError } from '#platform/http';
import type { Logger } from '#platform/observability';
import { awsClientOptions } from './aws-options.js';
import type { StorageBackend } from './disk-storage.js';
import type { TempFile } from './temp-file-store.js';

const REMOVALS_AT_ONCE = 50;

/** A bucket at AWS, or at any store that speaks its protocol. */
export class S3Storage implements StorageBackend {
  private client?: Promise<Sdk.S3>;

  constructor(
    private readonly bucket: BucketSettings,
    private readonly logger: Logger,
  ) {}

  async put(key: string, { path, size }: TempFile): Promise<void> {
    await this.withClient(async (s3) => {
      const Body = createReadStream(path);
      try {
        await s3.putObject({ ...this.getObjectLocation(key), Body, ContentLength: size });
      } finally {
        Body.destroy();
      }
    });
  }

  open(key: string): Promise<Readable | undefined> {
    return this.withClient(async (s3) => {
      try {
        return (await s3.getObject(this.getObjectLocation(key))).Body as Readable;
      } catch (error) {
        if ((error as Error).name === 'NoSuchKey') return undefined;
        throw error;
      }
    });
  }

  listKeys(): Promise<string[]> {
    const { Bucket, Key: Prefix } = this.getObjectLocation('');
    return this.withClient(async (s3) => {
      const { paginateListObjectsV2 } = await import('@aws-sdk/client-s3');
      const keys: string[] = [];
      for await (const page of paginateListObjectsV2({ client: s3 }, { Bucket, Prefix })) {
        keys.push(...(page.Contents ?? []).map(({ Key = '' }) => Key.slice(Prefix.length)));
      }
      return keys;
    });
  }

  async remove(key: string): Promise<void> {
    await this.withClient((s3) => s3.deleteObject(this.getObjectLocation(key)));
  }

  /** Deletes one by one, because stores disagree on the checksum that a bulk delete needs. */
  async removeAll(): Promise<void> {
    const keys = await this.listKeys();
    while (keys.length > 0)
      await Promise.all(keys.splice(0, REMOVALS_AT_ONCE).map((key) => this.remove(key)));
  }

  private getObjectLocation(key: string): { Bucket: string; Key: string } {
    return { Bucket: this.bucket.name, Key: `workspaces/${currentWorkspaceId()}/${key}` };
  }

  private async withClient<T>(work: (s3: Sdk.S3) => Promise<T>): Promise<T> {
    this.client ??= import('@aws-sdk/client-s3').then(
      ({ S3 }) =>
        new S3({
          ...awsClientOptions(this.bucket),
          forcePathStyle: this.bucket.endpoint !== undefined,
          // Many compatible stores refuse the trailing checksums that the SDK would send.
          requestChecksumCalculation: 'WHEN_REQUIRED',
          responseChecksumValidation: 'WHEN_REQUIRED',
        }),
    );
    try {
      return await work(await this.client);
    } catch (err) {
      this.logger.error({ err }, 'the file store failed');
      const message = 'The file store is not available. Try again in a moment.';
      throw new ApiError('service_unavailable', message, { retryAfterSeconds: 5 });
    }
  }
}
