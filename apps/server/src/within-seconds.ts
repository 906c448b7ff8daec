import { Timeout } from '#platform/timeout';

const PROBE_SECONDS = 2;

/** Stops waiting for `work`, which itself goes on. */
export async function withinSeconds<T>(seconds: number, work: Promise<T>): Promise<T> {
  const reason = (): Error => new Error(`No answer within ${seconds} s`);
  using timeout = new Timeout(seconds * 1000, { reason });
  return await timeout.race(work);
}

/** Undefined if the probe fails, or takes longer than whoever asks would wait. */
export function answerOf<T>(probe: Promise<T>): Promise<{ value: T } | undefined> {
  return withinSeconds(PROBE_SECONDS, probe).then(
    (value) => ({ value }),
    () => undefined,
  );
}
