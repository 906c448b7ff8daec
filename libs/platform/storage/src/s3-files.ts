import { createReadStream } from 'node:fs';
import type { Readable } from 'node:stream';
import type * as Sdk from '@aws-sdk/client-s3';
import type { Bucket } from '#platform/config';
import { currentWorkspaceId } from '#platform/context';
import { ApiError } from '#platform/http';
import type { Logger } from '#platform/observability';
import { awsOptionsOf } from './aws-options.js';
import type { Files } from './disk-files.js';
import type { LocalFile } from './scratch-files.js';

const REMOVALS_AT_ONCE = 50;

/** A bucket at AWS, or at any store that speaks its protocol. */
export class S3Files implements Files {
  private client?: Promise<Sdk.S3>;

  constructor(
    private readonly bucket: Bucket,
    private readonly logger: Logger,
  ) {}

  async put(key: string, { path, size }: LocalFile): Promise<void> {
    await this.call(async (s3) => {
      const Body = createReadStream(path);
      try {
        await s3.putObject({ ...this.objectOf(key), Body, ContentLength: size });
      } finally {
        Body.destroy();
      }
    });
  }

  open(key: string): Promise<Readable | undefined> {
    return this.call(async (s3) => {
      try {
        return (await s3.getObject(this.objectOf(key))).Body as Readable;
      } catch (error) {
        if ((error as Error).name === 'NoSuchKey') return undefined;
        throw error;
      }
    });
  }

  keys(): Promise<string[]> {
    const { Bucket, Key: Prefix } = this.objectOf('');
    return this.call(async (s3) => {
      const { paginateListObjectsV2 } = await import('@aws-sdk/client-s3');
      const keys: string[] = [];
      for await (const page of paginateListObjectsV2({ client: s3 }, { Bucket, Prefix })) {
        keys.push(...(page.Contents ?? []).map(({ Key = '' }) => Key.slice(Prefix.length)));
      }
      return keys;
    });
  }

  async remove(key: string): Promise<void> {
    await this.call((s3) => s3.deleteObject(this.objectOf(key)));
  }

  /** One by one: stores disagree on the checksum that removing many at once needs. */
  async removeAll(): Promise<void> {
    const keys = await this.keys();
    while (keys.length > 0)
      await Promise.all(keys.splice(0, REMOVALS_AT_ONCE).map((key) => this.remove(key)));
  }

  private objectOf(key: string): { Bucket: string; Key: string } {
    return { Bucket: this.bucket.name, Key: `workspaces/${currentWorkspaceId()}/${key}` };
  }

  private async call<T>(work: (s3: Sdk.S3) => Promise<T>): Promise<T> {
    this.client ??= import('@aws-sdk/client-s3').then(
      ({ S3 }) =>
        new S3({
          ...awsOptionsOf(this.bucket),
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
