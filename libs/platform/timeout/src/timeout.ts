import { setMaxListeners } from 'node:events';

export interface TimeoutOptions {
  /** The signal aborts with this one too, and with its reason. */
  readonly parent?: AbortSignal;
  /** Makes the reason to abort with when the time is up. Default: a `TimeoutError`. */
  readonly reason?: () => Error;
}

function timeoutError(): Error {
  return new DOMException('The operation timed out.', 'TimeoutError');
}

/**
 * The one way to limit how long a call takes. Declare it with `using`, which frees its timer.
 * `AbortSignal.timeout` cannot be cleared or restarted, and takes no reason.
 */
export class Timeout implements Disposable {
  /** True if the time ran out before anything else aborted the signal. */
  expired = false;
  private readonly controller = new AbortController();
  private readonly parent?: AbortSignal;
  private timer?: NodeJS.Timeout;

  constructor(milliseconds: number, { parent, reason }: TimeoutOptions = {}) {
    this.parent = parent;
    this.restart(milliseconds, reason);
    if (!parent) return;
    // A job's signal has one listener for each call in flight, which is no leak.
    setMaxListeners(0, parent);
    if (parent.aborted) this.followParent();
    else parent.addEventListener('abort', this.followParent);
  }

  get signal(): AbortSignal {
    return this.controller.signal;
  }

  /** Replaces the time limit with one that counts from now. */
  restart(milliseconds: number, reason = timeoutError): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      this.expired = !this.signal.aborted;
      this.abort(reason());
    }, milliseconds).unref();
  }

  abort(reason: unknown): void {
    this.controller.abort(reason);
  }

  /** For work that takes no signal: it stops waiting when the signal aborts, and `work` goes on. */
  race<T>(work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const giveUp = (): void => reject(this.signal.reason as Error);
      if (this.signal.aborted) giveUp();
      else this.signal.addEventListener('abort', giveUp);
      work.then(resolve, reject);
    });
  }

  [Symbol.dispose](): void {
    clearTimeout(this.timer);
    this.parent?.removeEventListener('abort', this.followParent);
  }

  private readonly followParent = (): void => this.abort(this.parent?.reason);
}
