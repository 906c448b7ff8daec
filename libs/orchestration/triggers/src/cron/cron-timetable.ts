import { LRUCache } from 'lru-cache';
import { invalidRequest } from '#platform/http';
import { type CronFields, parseCron } from './cron-fields.js';
import { type OffsetAt, timeZone } from './time-zone.js';
import { DAY, wallTimesAfter } from './wall-clock.js';

const parsed = new LRUCache<string, CronFields>({ max: 2000 });

/**
 * The instants of a cron expression in a time zone, in milliseconds. cron-parser only parses here:
 * around a clock change its results depend on where the search starts, and every process must
 * agree.
 */
export class CronTimetable {
  private constructor(
    private readonly fields: CronFields,
    private readonly offsetAt: OffsetAt,
  ) {}

  /** Throws a 400 that names the bad field, with `prefix` before it. */
  static async parse(expression: string, zone: string, prefix = ''): Promise<CronTimetable> {
    const param = `${prefix}cron_expression`;
    let fields = parsed.get(expression);
    if (!fields) {
      fields = await parseCron(expression, param);
      if (wallTimesAfter(fields, 0).next().done) {
        throw invalidRequest(param, 'never fires: none of its months has such a day');
      }
      parsed.set(expression, fields);
    }
    return new CronTimetable(fields, timeZone(zone, `${prefix}timezone`));
  }

  /** The first instant that is later than `time`. */
  findNextTimeAfter(time: number): number {
    let first = Infinity;
    // Around a clock change, wall times and instants are not in the same order.
    const earliestReading = time + Math.min(...this.getUtcOffsetsAround(time));
    for (const reading of wallTimesAfter(this.fields, earliestReading)) {
      const offsets = this.getUtcOffsetsAround(reading);
      if (reading - Math.max(...offsets) >= first) break;
      first = Math.min(
        first,
        ...this.instantsForWallTime(reading, offsets).filter((at) => at > time),
      );
    }
    return first;
  }

  /**
   * The last instant up to `now`, or `due` if none is later. It bisects, since years may have been
   * missed.
   */
  findLatestDueTime(due: number, now: number): number {
    let [latest, limit] = [due, now];
    while (this.findNextTimeAfter(latest) <= now) {
      const middle = Math.floor((latest + limit) / 2);
      const next = this.findNextTimeAfter(middle);
      if (next <= now) latest = next;
      else limit = middle;
    }
    return latest;
  }

  private getUtcOffsetsAround(time: number): [number, number] {
    return [this.offsetAt(time - DAY), this.offsetAt(time + DAY)];
  }

  private instantsForWallTime(reading: number, [before, after]: [number, number]): number[] {
    if (before === after) return [reading - before];
    const real = [before, after]
      .filter((offset) => this.offsetAt(reading - offset) === offset)
      .map((offset) => reading - offset);
    // The clocks skipped this time, so it fires when it would have without the change.
    if (real.length === 0) return [reading - before];
    // This time occurs twice. Only a schedule for every hour fires both times.
    return this.fields.hours.length === 24 ? real : real.slice(0, 1);
  }
}
