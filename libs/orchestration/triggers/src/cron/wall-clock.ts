import { type CronFields, LAST_DAY } from './cron-fields.js';

export const MINUTE = 60_000;
export const DAY = 24 * 60 * MINUTE;

/** 29 February can be eight years away. */
const MAX_DAYS = 8 * 366 + 1;

function isOnDay({ days, months, weekdays }: CronFields, midnight: number): boolean {
  const date = new Date(midnight);
  if (!months.includes(date.getUTCMonth() + 1)) return false;
  if (!days && !weekdays) return true;
  // As in every cron: when both day fields are given, either is enough.
  if (weekdays?.includes(date.getUTCDay()) || days?.includes(date.getUTCDate())) return true;
  return days?.[0] === LAST_DAY && new Date(midnight + DAY).getUTCDate() === 1;
}

/**
 * The matching wall-clock times after `after`, in order, each written as the UTC time that looks
 * the same. There are none if the fields name a day that does not exist.
 */
export function* wallTimesAfter(fields: CronFields, after: number): Generator<number, undefined> {
  const today = Math.floor(after / DAY) * DAY;
  for (let midnight = today; midnight <= today + MAX_DAYS * DAY; midnight += DAY) {
    if (!isOnDay(fields, midnight)) continue;
    for (const hour of fields.hours) {
      for (const minute of fields.minutes) {
        const reading = midnight + (hour * 60 + minute) * MINUTE;
        if (reading > after) yield reading;
      }
    }
  }
}
