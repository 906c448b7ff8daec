import { LRUCache } from 'lru-cache';
import { invalidRequest } from '#platform/http';
import { type CronFields, parseCron } from './cron-fields.js';
import { type OffsetAt, timeZone } from './time-zone.js';
import { DAY, readingsAfter } from './wall-clock.js';

const parsed = new LRUCache<string, CronFields>({ max: 2000 });

/**
 * The instants of a cron expression in a time zone, in milliseconds. They are a fixed set: where
 * the search starts has no effect on them, so every process and the preview agree.
 */
export class Timetable {
  private constructor(
    private readonly fields: CronFields,
    private readonly offsetAt: OffsetAt,
  ) {}

  /** A 400 names the field at fault, after `prefix`. */
  static async of(expression: string, zone: string, prefix = ''): Promise<Timetable> {
    const param = `${prefix}cron_expression`;
    let fields = parsed.get(expression);
    if (!fields) {
      fields = await parseCron(expression, param);
      if (readingsAfter(fields, 0).next().done) {
        throw invalidRequest(param, 'never fires: none of its months has such a day');
      }
      parsed.set(expression, fields);
    }
    return new Timetable(fields, timeZone(zone, `${prefix}timezone`));
  }

  /** The first instant that is later than `time`. */
  after(time: number): number {
    let first = Infinity;
    // Around a change of the clocks, readings and instants are not in the same order.
    const earliestReading = time + Math.min(...this.offsetsAround(time));
    for (const reading of readingsAfter(this.fields, earliestReading)) {
      const offsets = this.offsetsAround(reading);
      if (reading - Math.max(...offsets) >= first) break;
      first = Math.min(first, ...this.instantsOf(reading, offsets).filter((at) => at > time));
    }
    return first;
  }

  /** The last instant up to `now`, or `due` if none is later. Years of them are halved, not walked. */
  latest(due: number, now: number): number {
    let [latest, limit] = [due, now];
    while (this.after(latest) <= now) {
      const middle = Math.floor((latest + limit) / 2);
      const next = this.after(middle);
      if (next <= now) latest = next;
      else limit = middle;
    }
    return latest;
  }

  private offsetsAround(time: number): [number, number] {
    return [this.offsetAt(time - DAY), this.offsetAt(time + DAY)];
  }

  private instantsOf(reading: number, [before, after]: [number, number]): number[] {
    if (before === after) return [reading - before];
    const real = [before, after]
      .filter((offset) => this.offsetAt(reading - offset) === offset)
      .map((offset) => reading - offset);
    // The clocks jumped over it: it fires when it would have, had they not.
    if (real.length === 0) return [reading - before];
    // The clocks show it twice: only a schedule for every hour wants both.
    return this.fields.hours.length === 24 ? real : real.slice(0, 1);
  }
}
