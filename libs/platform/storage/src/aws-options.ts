import type { Bucket } from '#platform/config';

const CONNECT_MILLISECONDS = 5000;
const SILENCE_MILLISECONDS = 30_000;

/**
 * For a client of the AWS SDK. Whatever is left open here, the SDK looks for in the home folder and
 * at the machine's metadata service.
 */
export function awsOptionsOf({ region, endpoint, credentials }: Bucket): object {
  return {
    region,
    endpoint,
    credentials: { ...credentials },
    defaultsMode: 'standard',
    ignoreConfiguredEndpointUrls: true,
    useFipsEndpoint: false,
    useDualstackEndpoint: false,
    // One layer retries: the job, or the caller.
    maxAttempts: 1,
    requestHandler: {
      connectionTimeout: CONNECT_MILLISECONDS,
      socketTimeout: SILENCE_MILLISECONDS,
    },
  };
}
