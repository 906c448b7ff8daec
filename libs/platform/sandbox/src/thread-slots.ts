import { setMaxListeners } from 'node:events';
import { FairScheduler } from '#platform/queue';

const SLOTS = 4;
const SLOTS_PER_WORKSPACE = 2;
/** For workspaces with no call in flight, so that a few endless loops shut nobody out. */
const EXTRA_SLOTS = 4;

/** Decides whose call gets a thread next. Workspaces take turns, and each one's calls keep order. */
export class ThreadSlots {
  private readonly scheduler = new FairScheduler(SLOTS, SLOTS_PER_WORKSPACE, EXTRA_SLOTS);
  private readonly waiting = new Map<string, Set<() => void>>();

  /** Resolves when the caller has a slot, which it must release. */
  acquire(workspaceId: string, signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    const queue = this.waiting.get(workspaceId) ?? new Set();
    this.waiting.set(workspaceId, queue);
    return new Promise((resolve, reject) => {
      const start = (): void => {
        signal.removeEventListener('abort', leave);
        resolve();
      };
      const leave = (): void => {
        queue.delete(start);
        reject(signal.reason as Error);
      };
      // A job's signal has one listener for each of its calls, which is no leak.
      setMaxListeners(0, signal);
      signal.addEventListener('abort', leave);
      queue.add(start);
      this.scheduler.markWaiting(workspaceId);
      this.startWaitingCalls();
    });
  }

  release(workspaceId: string): void {
    this.scheduler.release(workspaceId, 1);
    this.startWaitingCalls();
  }

  private startWaitingCalls(): void {
    for (let grants; (grants = this.scheduler.grantSlots()).length > 0;) {
      for (const { workspaceId, count } of grants) this.startCalls(workspaceId, count);
    }
  }

  private startCalls(workspaceId: string, slots: number): void {
    const queue = this.waiting.get(workspaceId) ?? new Set();
    let unused = slots;
    for (const start of queue) {
      if (unused === 0) break;
      unused--;
      queue.delete(start);
      start();
    }
    this.scheduler.release(workspaceId, unused);
    if (queue.size > 0) this.scheduler.markWaiting(workspaceId);
    else this.waiting.delete(workspaceId);
  }
}
