import { setTimeout as sleep } from 'node:timers/promises';
import { currentWorkspaceId } from '#platform/context';

/** Work that is quicker than this is followed by no pause. */
const FREE_MILLISECONDS = 2;

/** By workspace: when its next costly work may run. Only those that must still pause are here. */
const pausedUntil = new Map<string, number>();

/** Runs synchronous work now, and makes the workspace's next costly work wait as long as it took. */
export function chargeMainThread<T>(work: () => T): T {
  const startedAt = performance.now();
  try {
    return work();
  } finally {
    const now = performance.now();
    if (now - startedAt > FREE_MILLISECONDS) {
      const workspaceId = currentWorkspaceId();
      const until = Math.max(now, pausedUntil.get(workspaceId) ?? 0) + (now - startedAt);
      pausedUntil.set(workspaceId, until);
      setTimeout(
        () => pausedUntil.get(workspaceId) === until && pausedUntil.delete(workspaceId),
        until - now + 1,
      ).unref();
    }
  }
}

/**
 * For synchronous work whose cost a tenant decides, such as a schema or a template. All of one
 * workspace's such work together leaves the event loop free at least half the time.
 */
export async function shareMainThread<T>(work: () => T): Promise<T> {
  const workspaceId = currentWorkspaceId();
  for (;;) {
    const pause = (pausedUntil.get(workspaceId) ?? 0) - performance.now();
    if (pause <= 0) return chargeMainThread(work);
    await sleep(pause);
  }
}
