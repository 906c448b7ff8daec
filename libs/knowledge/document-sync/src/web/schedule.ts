import { CronExpressionParser } from 'cron-parser';
import { sql, type Statement } from '#platform/database';
import { invalidRequest } from '#platform/http';
import type { WebSourceRow } from './web.rows.js';

const MIN_PAUSE_MILLISECONDS = 5 * 60_000;

/** Throws a 400 unless the schedule is a cron expression that has a next time. */
export function nextSyncAt(schedule: string): Date {
  try {
    if (!/^(@\w+|\S+( \S+){4})$/.test(schedule)) throw new Error('It must have five fields');
    const currentDate = Date.now() + MIN_PAUSE_MILLISECONDS;
    return CronExpressionParser.parse(schedule, { currentDate, tz: 'UTC' }).next().toDate();
  } catch (error) {
    const cause = (error as Error).message.slice(0, 200);
    throw invalidRequest('schedule', `must be a cron expression, such as "0 3 * * *". ${cause}`);
  }
}

/** Schedules a source's next sync, unless one is running. */
export function scheduleNextCrawl({ id, schedule }: WebSourceRow): Statement[] {
  if (schedule === null) return [];
  return [
    sql`INSERT INTO cloud_sync_jobs (source_id, trigger, status, due_at)
      VALUES (${id}, 'schedule', 'scheduled', ${nextSyncAt(schedule)}) ON CONFLICT DO NOTHING`,
  ];
}
