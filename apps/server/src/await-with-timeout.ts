import { Timeout } from '#platform/timeout';

const PROBE_SECONDS = 2;

/** Rejects after `seconds`. `work` itself is not stopped. */
export async function awaitWithTimeout<T>(seconds: number, work: Promise<T>): Promise<T> {
  const reason = (): Error => new Error(`No answer within ${seconds} s`);
  using timeout = new Timeout(seconds * 1000, { reason });
  return await timeout.race(work);
}

/** Returns undefined if the probe fails or takes over two seconds. */
export function probe<T>(probe: Promise<T>): Promise<{ value: T } | undefined> {
  return awaitWithTimeout(PROBE_SECONDS, probe).then(
    (value) => ({ value }),
    () => undefined,
  );
}
