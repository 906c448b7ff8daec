import { invalidRequest } from '#platform/http';

/** How many milliseconds a zone's clocks are ahead of UTC at an instant. */
export type OffsetAt = (instant: number) => number;

/** By lower-case name, so there are no more of them than there are zones. */
const known = new Map<string, OffsetAt>([['utc', () => 0]]);

/** `Intl` accepts abbreviations too, but they are ambiguous: it reads BST as Bangladesh. */
const ABBREVIATION = /^(?!gmt)[a-z]{3}$/;

function formatOf(timeZone: string): Intl.DateTimeFormat | undefined {
  try {
    return new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  } catch {
    return undefined;
  }
}

/** Throws a 400 for `param` if there is no such zone. */
export function timeZone(name: string, param: string): OffsetAt {
  const key = name.toLowerCase();
  const before = known.get(key);
  if (before) return before;
  const format = ABBREVIATION.test(key) ? undefined : formatOf(name);
  if (!format) {
    const advice = 'Use an IANA name, such as Europe/Berlin or UTC';
    throw invalidRequest(param, `is "${name}", which is no known time zone. ${advice}`);
  }
  const offsetAt: OffsetAt = (instant) => {
    const [, sign, hours = 0, minutes = 0] =
      /GMT([+\u2212-])(\d+):(\d+)/.exec(format.format(instant)) ?? [];
    return (sign === '+' ? 1 : -1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
  };
  known.set(key, offsetAt);
  return offsetAt;
}
