import { CronExpressionParser } from 'cron-parser';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { CronTimetable } from './cron-timetable.js';
import { planFire } from './plan-fire.js';

async function runs(expression, zone, from, count) {
  const timetable = await CronTimetable.parse(expression, zone);
  let time = Date.parse(from);
  return Array.from({ length: count }, () =>
    new Date((time = timetable.findNextTimeAfter(time))).toISOString().slice(0, 16),
  );
}

const field = (min, max) => {
  const value = fc.integer({ min, max });
  const range = fc.uniqueArray(value, { minLength: 2, maxLength: 2 });
  return fc.oneof(
    fc.constant('*'),
    value.map(String),
    range.map((pair) => pair.join(',')),
    range.map((pair) => pair.toSorted((a, b) => a - b).join('-')),
    fc.integer({ min: 2, max: 6 }).map((step) => `*/${step}`),
  );
};
const expressions = fc
  .tuple(field(0, 59), field(0, 23), field(1, 28), field(1, 12), field(0, 6))
  .map((fields) => fields.join(' '));
const times = fc.integer({ min: Date.UTC(2020, 0), max: Date.UTC(2040, 0) });

it('agrees with cron-parser where the clocks never change', async () => {
  const zones = fc.constantFrom('UTC', 'Asia/Kathmandu', 'America/Phoenix');
  await fc.assert(
    fc.asyncProperty(expressions, zones, times, async (expression, tz, time) => {
      const theirs = CronExpressionParser.parse(expression, { tz, currentDate: time }).next();
      expect((await CronTimetable.parse(expression, tz)).findNextTimeAfter(time)).toBe(
        theirs.getTime(),
      );
    }),
  );
});

it("agrees with cron-parser on a month's nth and last weekday", async () => {
  const days = fc.tuple(
    fc.integer({ min: 0, max: 6 }),
    fc.constantFrom('#1', '#2', '#4', '#5', 'L'),
  );
  await fc.assert(
    fc.asyncProperty(days, times, async (day, time) => {
      const expression = `0 9 * * ${day.join('')}`;
      const theirs = CronExpressionParser.parse(expression, {
        tz: 'UTC',
        currentDate: time,
      }).next();
      expect((await CronTimetable.parse(expression, 'UTC')).findNextTimeAfter(time)).toBe(
        theirs.getTime(),
      );
    }),
    { numRuns: 30 },
  );
});

it('fires a daily time once on each day of a year, whatever the clocks do', async () => {
  const zones = fc.constantFrom('America/New_York', 'Australia/Lord_Howe', 'America/Santiago');
  const [hours, minutes] = [fc.integer({ min: 0, max: 3 }), fc.constantFrom(0, 15, 30)];
  await fc.assert(
    fc.asyncProperty(zones, hours, minutes, async (timeZone, hour, minute) => {
      const format = new Intl.DateTimeFormat('en', { timeZone });
      const year = await runs(`${minute} ${hour} * * *`, timeZone, '2030-01-01', 365);
      const days = year.map((time) => Date.parse(`${format.format(new Date(`${time}Z`))} UTC`));
      expect(days).toEqual(days.map((_, index) => days[0] + index * 86_400_000));
    }),
    { numRuns: 15 },
  );
});

it('keeps an hourly schedule hourly over both changes of the clocks', async () => {
  for (const day of ['2030-03-10', '2030-11-03']) {
    expect(await runs('0 * * * *', 'America/New_York', `${day}T04:30Z`, 4)).toEqual(
      ['05', '06', '07', '08'].map((hour) => `${day}T${hour}:00`),
    );
  }
});

it.each([
  ['0 9 * * 7', '2030-01-06T09:00', '2030-01-13T09:00'],
  ['0 9 * * sat-SUN', '2030-01-05T09:00', '2030-01-06T09:00'],
  ['0 9 * * 6-7', '2030-01-05T09:00', '2030-01-06T09:00'],
  ['0 9 * * 0,7', '2030-01-06T09:00', '2030-01-13T09:00'],
  ['0 0 L FEB,apr *', '2030-02-28T00:00', '2030-04-30T00:00'],
  ['0 0 29 2 *', '2032-02-29T00:00', '2036-02-29T00:00'],
  ['0 0 3 * FRI', '2030-01-03T00:00', '2030-01-04T00:00'],
  [' 10-40/30\t1  * * * ', '2030-01-01T01:10', '2030-01-01T01:40'],
  ['@weekly', '2030-01-06T00:00', '2030-01-13T00:00'],
  ['@monthly', '2030-02-01T00:00', '2030-03-01T00:00'],
  ['@yearly', '2031-01-01T00:00', '2032-01-01T00:00'],
  ['0 0 * * Tuesday#2,sunL', '2030-01-08T00:00', '2030-01-27T00:00'],
  ['0 0 * 2 1#5', '2044-02-29T00:00', '2072-02-29T00:00'],
  ['0 0 * * Saturday-Sunday', '2030-01-05T00:00', '2030-01-06T00:00'],
  ['0 0 * * thurs-tue/3', '2030-01-03T00:00', '2030-01-06T00:00'],
  ['0 0 1 December-January *', '2030-12-01T00:00', '2031-01-01T00:00'],
  ['0 0 31-1 * *', '2030-01-31T00:00', '2030-02-01T00:00'],
  ['50-10/15 3 * * *', '2030-01-01T03:05', '2030-01-01T03:50'],
])('reads %s', async (expression, ...expected) => {
  expect(await runs(expression, 'UTC', '2030-01-01', 2)).toEqual(expected);
});

describe('a schedule that has been due since 09:00', async () => {
  const hourly = await CronTimetable.parse('0 * * * *', 'UTC');
  const at = (time) => new Date(`2030-01-01T${time}Z`);
  const plan = (misfire, now) => planFire(hourly, misfire, at('09:00'), at(now).getTime());

  it.each(['run_once', 'skip'])('is on time a few seconds later, with %s', (misfire) => {
    expect(plan(misfire, '09:00:20')).toEqual({ run: at('09:00'), next: at('10:00') });
    expect(plan(misfire, '08:59:59')).toEqual({ run: at('09:00'), next: at('10:00') });
  });

  it('makes up for three hours with one run, or with none', () => {
    const skipped = { missedFrom: at('09:00'), next: at('13:00') };
    expect(plan('run_once', '12:10')).toEqual({ ...skipped, run: at('12:00') });
    expect(plan('skip', '12:10')).toEqual(skipped);
    expect(plan('skip', '12:00:05')).toEqual({ ...skipped, run: at('12:00') });
  });
});
