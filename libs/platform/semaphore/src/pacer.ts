import { setTimeout as sleep } from 'node:timers/promises';
import { KeyedSemaphore } from './semaphore.js';

/** Work that is quicker than this is followed by no pause. */
const FREE_MILLISECONDS = 2;
const LONGEST_PAUSE_MILLISECONDS = 1000;

/**
 * Runs each key's costly work one piece at a time, and pauses after a piece for as long as it took.
 * So one workspace's burst leaves the event loop free for others at least half the time.
 */
export class Pacer {
  private readonly turns = new KeyedSemaphore(1);

  /** Resolves as soon as `work` is done. The pause delays only the key's next piece. */
  run<T>(key: string, work: () => T | Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      void this.turns.run(key, async () => {
        const startedAt = performance.now();
        await Promise.resolve().then(work).then(resolve, reject);
        const took = performance.now() - startedAt;
        if (took > FREE_MILLISECONDS) await sleep(Math.min(took, LONGEST_PAUSE_MILLISECONDS));
      });
    });
  }
}
