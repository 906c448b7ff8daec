import { type CronFields, LAST_DAY, type WeekdayOfMonth } from './cron-fields.js';

export const MINUTE = 60_000;
export const DAY = 24 * 60 * MINUTE;

/** A fifth Monday in February can be 40 years away. */
const MAX_DAYS = 40 * 366 + 1;

function isWeekdayOfMonth({ weekday, nth }: WeekdayOfMonth, date: Date): boolean {
  if (date.getUTCDay() !== weekday) return false;
  if (nth !== 'last') return Math.ceil(date.getUTCDate() / 7) === nth;
  return new Date(date.getTime() + 7 * DAY).getUTCMonth() !== date.getUTCMonth();
}

function isOnDay({ days, weekdays, weekdaysOfMonth }: CronFields, date: Date): boolean {
  if (!days && !weekdays) return true;
  // As in every cron: when both day fields are given, either is enough.
  if (weekdays?.includes(date.getUTCDay()) || days?.includes(date.getUTCDate())) return true;
  if (weekdaysOfMonth.some((one) => isWeekdayOfMonth(one, date))) return true;
  return days?.[0] === LAST_DAY && new Date(date.getTime() + DAY).getUTCDate() === 1;
}

/**
 * The matching wall-clock times after `after`, in order, each written as the UTC time that looks
 * the same. There are none if the fields name a day that does not exist.
 */
export function* wallTimesAfter(fields: CronFields, after: number): Generator<number, undefined> {
  const today = Math.floor(after / DAY) * DAY;
  for (let midnight = today; midnight <= today + MAX_DAYS * DAY; midnight += DAY) {
    const date = new Date(midnight);
    if (!fields.months.includes(date.getUTCMonth() + 1)) {
      // To the month's last day, so that a rare date takes few rounds.
      midnight = Date.UTC(date.getUTCFullYear(), date.getUTCMonth() + 1, 0);
      continue;
    }
    if (!isOnDay(fields, date)) continue;
    for (const hour of fields.hours) {
      for (const minute of fields.minutes) {
        const reading = midnight + (hour * 60 + minute) * MINUTE;
        if (reading > after) yield reading;
      }
    }
  }
}
