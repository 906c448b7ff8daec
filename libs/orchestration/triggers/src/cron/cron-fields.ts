import { invalidRequest } from '#platform/http';

interface FieldRule {
  readonly name: string;
  readonly key: 'minute' | 'hour' | 'dayOfMonth' | 'month' | 'dayOfWeek';
  readonly allowed: string;
  /** The lowest value, and how many there are before a range wraps around. */
  readonly first: number;
  readonly length: number;
}

const FIELDS: readonly FieldRule[] = [
  { name: 'minute', key: 'minute', allowed: '0-59', first: 0, length: 60 },
  { name: 'hour', key: 'hour', allowed: '0-23', first: 0, length: 24 },
  { name: 'day of month', key: 'dayOfMonth', allowed: '1-31 or L', first: 1, length: 31 },
  { name: 'month', key: 'month', allowed: '1-12 or JAN-DEC', first: 1, length: 12 },
  {
    name: 'day of week',
    key: 'dayOfWeek',
    allowed: '0-7, SUN-SAT, 1#1 or 5L',
    first: 0,
    length: 7,
  },
];

const MACROS = new Map([
  ['@yearly', '0 0 1 1 *'],
  ['@annually', '0 0 1 1 *'],
  ['@monthly', '0 0 1 * *'],
  ['@weekly', '0 0 * * 0'],
  ['@daily', '0 0 * * *'],
  ['@midnight', '0 0 * * *'],
  ['@hourly', '0 * * * *'],
]);

const LONG_NAME = new RegExp(
  '(sun|mon|tues|wednes|thurs|fri|satur)day|tues|thurs?|' +
    'january|february|march|april|june|july|august|sept(ember)?|october|november|december',
  'g',
);
const RANGE = /^(\w+)-(\w+)(?:\/(\d+))?$/;
const WEEKDAY_OF_MONTH = /^(\d|[a-z]{3})(?:#([1-5])|#?l)$/;

/** Keeps out the parser's extras, such as `H`, which is another minute on every parse. */
const ITEM = /^(\*|(\d{1,2}|[a-z]{3})(-(\d{1,2}|[a-z]{3}))?)(\/\d{1,2})?$/;

/** Stands for `L` among the days of the month. */
export const LAST_DAY = 0;

/** Such as the first Monday of the month, or its last Friday. */
export interface WeekdayOfMonth {
  readonly weekday: number;
  readonly nth: number | 'last';
}

/** Each in rising order. Sunday is 0. A day field that is `*` is undefined. */
export interface CronFields {
  readonly minutes: readonly number[];
  readonly hours: readonly number[];
  readonly days?: readonly number[];
  readonly months: readonly number[];
  readonly weekdays?: readonly number[];
  readonly weekdaysOfMonth: readonly WeekdayOfMonth[];
}

/** The values of `*`, a value, a rising range or a step. Undefined if the item is none of those. */
async function valuesOf(item: string, field: FieldRule): Promise<number[] | undefined> {
  const isWeekday = field.key === 'dayOfWeek';
  if (item === 'l' && field.key === 'dayOfMonth') return [LAST_DAY];
  if (!ITEM.test(item)) return undefined;
  const { CronExpressionParser } = await import('cron-parser');
  const text = isWeekday ? item.replace(/(?<!^sun)-sun/, '-7') : item;
  // On its own, so that an error names its field, and items that overlap are no error.
  const alone = FIELDS.map((other) => (other === field ? text : '*')).join(' ');
  try {
    const values = [...CronExpressionParser.parse(alone).fields[field.key].values].map(Number);
    return isWeekday ? values.map((day) => day % 7) : values;
  } catch {
    return undefined;
  }
}

/** The values of a range that wraps around, such as `22-2`, which the parser refuses. */
async function wrappedValuesOf(item: string, field: FieldRule): Promise<number[] | undefined> {
  const [, from = '', to = '', step = '1'] = (ITEM.test(item) && RANGE.exec(item)) || [];
  const [start] = (await valuesOf(from, field)) ?? [];
  const [end] = (await valuesOf(to, field)) ?? [];
  if (start === undefined || end === undefined || Number(step) === 0) return undefined;
  const { first, length } = field;
  const count = Math.floor(((end - start + length) % length) / Number(step)) + 1;
  return Array.from(
    { length: count },
    (_, index) => first + ((start - first + index * Number(step)) % length),
  );
}

async function weekdayOfMonthIn(
  item: string,
  field: FieldRule,
): Promise<WeekdayOfMonth | undefined> {
  const [, day, nth] = WEEKDAY_OF_MONTH.exec(item) ?? [];
  if (day === undefined || field.key !== 'dayOfWeek') return undefined;
  const [weekday] = (await valuesOf(day, field)) ?? [];
  return weekday === undefined ? undefined : { weekday, nth: nth ? Number(nth) : 'last' };
}

async function parseField(
  text: string,
  field: FieldRule,
  param: string,
): Promise<{ values: number[]; weekdaysOfMonth: WeekdayOfMonth[] }> {
  const all = new Set<number>();
  const weekdaysOfMonth: WeekdayOfMonth[] = [];
  for (const given of new Set(text.split(','))) {
    const item = given.toLowerCase().replace(LONG_NAME, (name) => name.slice(0, 3));
    const weekdayOfMonth = await weekdayOfMonthIn(item, field);
    if (weekdayOfMonth) {
      weekdaysOfMonth.push(weekdayOfMonth);
      continue;
    }
    const values = (await valuesOf(item, field)) ?? (await wrappedValuesOf(item, field));
    if (!values) {
      const advice = `Use ${field.allowed}, or *, a range, a list or a step`;
      throw invalidRequest(param, `has "${given}" as its ${field.name}. ${advice}`);
    }
    for (const value of values) all.add(value);
  }
  return { values: [...all].sort((a, b) => a - b), weekdaysOfMonth };
}

/** The text of each field, with a macro such as `@daily` written out. */
export function splitFields(expression: string): string[] {
  const text = expression.trim();
  return (MACROS.get(text.toLowerCase()) ?? text).split(/\s+/);
}

/** A 400 for `param` says what is wrong. */
export async function parseCron(expression: string, param: string): Promise<CronFields> {
  const texts = splitFields(expression);
  if (texts[0]?.startsWith('@')) {
    const macros = [...MACROS.keys()].join(', ');
    throw invalidRequest(param, `must have five fields, or be one of ${macros}`);
  }
  if (texts.length !== FIELDS.length) {
    const names = FIELDS.map(({ name }) => name).join(', ');
    throw invalidRequest(param, `must have five fields (${names}), and has ${texts.length}`);
  }
  const isAny = (index: number): boolean => ['*', '?'].includes(texts[index] ?? '');
  const values: number[][] = [];
  const weekdaysOfMonth: WeekdayOfMonth[] = [];
  for (const [index, field] of FIELDS.entries()) {
    const parsed = await parseField(isAny(index) ? '*' : (texts[index] ?? ''), field, param);
    values.push(parsed.values);
    weekdaysOfMonth.push(...parsed.weekdaysOfMonth);
  }
  const [minutes = [], hours = [], days, months = [], weekdays] = values;
  return {
    minutes,
    hours,
    days: isAny(2) ? undefined : days,
    months,
    weekdays: isAny(4) ? undefined : weekdays,
    weekdaysOfMonth,
  };
}
