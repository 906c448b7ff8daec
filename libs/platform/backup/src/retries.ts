import { setTimeout as sleep } from 'node:timers/promises';

const WAIT_MILLISECONDS = [250, 1000, 4000, 10_000];

/** The file store's error for any failed request, or a connection that broke during a file. */
function isTransient(error: unknown): boolean {
  const { code = '' } = error as NodeJS.ErrnoException;
  return ['service_unavailable', 'ECONNRESET', 'ETIMEDOUT', 'EPIPE'].includes(code);
}

/** Retries with back-off: among thousands of requests to a bucket, some fail briefly. */
export async function withRetries<T>(work: () => Promise<T>): Promise<T> {
  for (const wait of WAIT_MILLISECONDS) {
    try {
      return await work();
    } catch (error) {
      if (!isTransient(error)) throw error;
      await sleep(wait);
    }
  }
  return work();
}
