import type { OpenRunCounts } from '../agent-dependents.registry.js';
import type { Shutdown } from '../agent.entity.js';

const SOONEST_MILLISECONDS = 200;
const LATEST_MILLISECONDS = 30_000;

/**
 * A graceful stop waits for running runs. A scheduled one also waits for pending and waiting ones.
 */
export function runsToWaitFor(
  type: Shutdown['type'],
  { running, pending, waiting }: OpenRunCounts,
): number {
  return type === 'graceful' ? running : running + pending + waiting;
}

/** A stop may wait days for an approval, so the longer it has waited, the less often it checks. */
export function nextShutdownCheckAt({ at }: Shutdown, now: number): Date {
  const pause = Math.max(SOONEST_MILLISECONDS, (now - Date.parse(at)) / 10);
  return new Date(now + Math.min(pause, LATEST_MILLISECONDS));
}
