import { resolve } from 'node:path';
import type { EnvironmentReader } from '../environment-reader.js';
import { StartupError } from '../startup-error.js';

export interface BucketSettings {
  readonly name: string;
  readonly region: string;
  /** When unset, AWS's endpoint for the region is used. */
  readonly endpoint?: string;
  readonly credentials: {
    readonly accessKeyId: string;
    readonly secretAccessKey: string;
    readonly sessionToken?: string;
  };
}

export interface StorageSettings {
  /** When unset, the folder `files` in the data directory is used. */
  readonly folder?: string;
  readonly files?: BucketSettings;
  readonly vectors?: BucketSettings;
}

/**
 * Requires credentials and a region or endpoint, so that the AWS SDK never looks for them
 * elsewhere.
 */
function readBucket(
  env: EnvironmentReader,
  nameVariable: string,
  endpointVariable: string,
): BucketSettings | undefined {
  const name = env.readText(nameVariable);
  const endpoint = env.readUrl(endpointVariable);
  const region = env.readAndParse(
    'AWS_REGION',
    'a region such as eu-west-1',
    (value) => /^[\w-]+$/.exec(value)?.[0],
  );
  const accessKeyId = env.readText('AWS_ACCESS_KEY_ID');
  const secretAccessKey = env.readText('AWS_SECRET_ACCESS_KEY');
  const sessionToken = env.readText('AWS_SESSION_TOKEN');
  if (name === undefined) return undefined;
  if (!accessKeyId || !secretAccessKey) {
    throw new StartupError(
      `${nameVariable} needs AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY. Set both.`,
    );
  }
  if (!region && !endpoint) {
    throw new StartupError(`${nameVariable} needs AWS_REGION or ${endpointVariable}. Set one.`);
  }
  const credentials = { accessKeyId, secretAccessKey, sessionToken };
  return { name, endpoint, region: region ?? 'us-east-1', credentials };
}

export function readStorage(env: EnvironmentReader): StorageSettings {
  const folder = env.readText('DOCUMENT_STORAGE_DIR');
  const vectors = readBucket(env, 'S3_VECTORS_BUCKET', 'S3_VECTORS_ENDPOINT');
  const hasVectors = env.readOneOf('S3_VECTORS_ENABLED', ['true', 'false']) === 'true';
  if (hasVectors && !vectors) {
    throw new StartupError(
      'S3_VECTORS_ENABLED is true but S3_VECTORS_BUCKET is not set. Name the bucket.',
    );
  }
  return {
    folder: folder && resolve(folder),
    files: readBucket(env, 'S3_DOCUMENTS_BUCKET', 'S3_ENDPOINT'),
    vectors: hasVectors ? vectors : undefined,
  };
}
