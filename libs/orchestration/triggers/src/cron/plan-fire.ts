import type { CronTimetable } from './cron-timetable.js';

/** Later than this, an instant counts as missed. It outlasts a restart or a dead worker's lease. */
const GRACE_MILLISECONDS = 30_000;

export interface FirePlan {
  /** The instant to start a run for. */
  readonly run?: Date;
  /** The first of the instants that get no run. */
  readonly missedFrom?: Date;
  readonly next: Date;
}

/** Decides, at `now`, what to do about a schedule that has been due since `due`. */
export function planFire(
  timetable: CronTimetable,
  misfire: 'run_once' | 'skip',
  due: Date,
  now: number,
): FirePlan {
  // Postgres has said that it is due, even if this machine's clock is behind.
  const present = Math.max(now, due.getTime());
  const latest = timetable.findLatestDueTime(due.getTime(), present);
  const runs = misfire === 'run_once' || present - latest <= GRACE_MILLISECONDS;
  return {
    run: runs ? new Date(latest) : undefined,
    missedFrom: runs && latest === due.getTime() ? undefined : due,
    next: new Date(timetable.findNextTimeAfter(present)),
  };
}
