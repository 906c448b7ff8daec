import type { BucketSettings } from '#platform/config';

const CONNECT_MILLISECONDS = 5000;
const SILENCE_MILLISECONDS = 30_000;

/**
 * Options for an AWS SDK client. All are set, or the SDK would look in the home folder and at the
 * machine's metadata service.
 */
export function awsClientOptions({ region, endpoint, credentials }: BucketSettings): object {
  return {
    region,
    endpoint,
    credentials: { ...credentials },
    defaultsMode: 'standard',
    ignoreConfiguredEndpointUrls: true,
    useFipsEndpoint: false,
    useDualstackEndpoint: false,
    // The job or the caller retries, so the SDK must not.
    maxAttempts: 1,
    requestHandler: {
      connectionTimeout: CONNECT_MILLISECONDS,
      socketTimeout: SILENCE_MILLISECONDS,
    },
  };
}
