const PROBE_SECONDS = 2;

/** Stops waiting for `work`, which itself goes on. */
export function withinSeconds<T>(seconds: number, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const giveUp = (): void => reject(new Error(`No answer within ${seconds} s`));
    const timer = setTimeout(giveUp, seconds * 1000);
    void work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** Undefined if the probe fails, or takes longer than whoever asks would wait. */
export function answerOf<T>(probe: Promise<T>): Promise<{ value: T } | undefined> {
  return withinSeconds(PROBE_SECONDS, probe).then(
    (value) => ({ value }),
    () => undefined,
  );
}
