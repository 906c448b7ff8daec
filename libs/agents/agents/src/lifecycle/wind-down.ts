import type { OpenRuns } from '../agent-dependents.js';
import type { Shutdown } from '../agent.entity.js';

const SOONEST_MILLISECONDS = 200;
const LATEST_MILLISECONDS = 30_000;

/** A graceful stop waits for runs under way. A scheduled one also for those that are not. */
export function runsToWaitFor(
  type: Shutdown['type'],
  { running, pending, waiting }: OpenRuns,
): number {
  return type === 'graceful' ? running : running + pending + waiting;
}

/** A stop may wait days for an approval, so the longer it has waited the less often it looks. */
export function nextLookAt({ at }: Shutdown, now: number): Date {
  const pause = Math.max(SOONEST_MILLISECONDS, (now - Date.parse(at)) / 10);
  return new Date(now + Math.min(pause, LATEST_MILLISECONDS));
}
