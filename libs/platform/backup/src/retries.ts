import { setTimeout as sleep } from 'node:timers/promises';

const WAIT_MILLISECONDS = [250, 1000, 4000, 10_000];

/** The store's own word for any failed request, and a connection that broke within a file. */
function mayPass(error: unknown): boolean {
  const { code = '' } = error as NodeJS.ErrnoException;
  return ['service_unavailable', 'ECONNRESET', 'ETIMEDOUT', 'EPIPE'].includes(code);
}

/** Among thousands of requests to a bucket, some fail for no lasting reason. */
export async function withRetries<T>(work: () => Promise<T>): Promise<T> {
  for (const wait of WAIT_MILLISECONDS) {
    try {
      return await work();
    } catch (error) {
      if (!mayPass(error)) throw error;
      await sleep(wait);
    }
  }
  return work();
}
