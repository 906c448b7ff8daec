import type { ReadRequest } from '../reading.js';
import type { Batch } from './messages.js';
import { Reader, type ReadLimits } from './reader.js';

const IDLE_MILLISECONDS = 5000;
/** A process does not give memory back, and the next file is to have its full share. */
const MAX_REUSED_MEGABYTES = 200;

/** Reader processes: one for each file in flight. They start when needed, and end when idle. */
export class Readers {
  private readonly idle = new Map<Reader, NodeJS.Timeout>();

  constructor(private readonly limits: ReadLimits) {}

  /** The next batch is read while the caller stores this one, and no more than that. */
  async *read(file: ReadRequest, signal: AbortSignal): AsyncGenerator<Batch> {
    signal.throwIfAborted();
    const reader = this.take();
    const abort = (): void => reader.end(signal.reason);
    signal.addEventListener('abort', abort);
    let batch: Batch | undefined;
    try {
      batch = await reader.ask(file);
      while (!batch.isLast) {
        const next = reader.ask('more');
        // Its failure is met below, unless the caller has given up by then.
        next.catch(() => undefined);
        yield batch;
        batch = await next;
      }
    } finally {
      signal.removeEventListener('abort', abort);
      if (batch?.isLast) this.putBack(reader);
      else reader.end();
    }
    yield batch;
  }

  close(): void {
    for (const reader of this.idle.keys()) this.retire(reader);
  }

  private take(): Reader {
    // The one used last, so that those that are not needed fall idle.
    const reader = [...this.idle.keys()].findLast(({ isAlive }) => isAlive);
    if (!reader) return new Reader(this.limits);
    clearTimeout(this.idle.get(reader));
    this.idle.delete(reader);
    return reader;
  }

  private putBack(reader: Reader): void {
    if (reader.residentBytes > MAX_REUSED_MEGABYTES * 2 ** 20) reader.end();
    else
      this.idle.set(
        reader,
        setTimeout(() => this.retire(reader), IDLE_MILLISECONDS),
      );
  }

  private retire(reader: Reader): void {
    clearTimeout(this.idle.get(reader));
    this.idle.delete(reader);
    reader.end();
  }
}
