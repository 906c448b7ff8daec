import { invalidRequest } from '#platform/http';

interface FieldRule {
  readonly name: string;
  readonly key: 'minute' | 'hour' | 'dayOfMonth' | 'month' | 'dayOfWeek';
  readonly allowed: string;
}

const FIELDS: readonly FieldRule[] = [
  { name: 'minute', key: 'minute', allowed: '0-59' },
  { name: 'hour', key: 'hour', allowed: '0-23' },
  { name: 'day of month', key: 'dayOfMonth', allowed: '1-31 or L' },
  { name: 'month', key: 'month', allowed: '1-12 or JAN-DEC' },
  { name: 'day of week', key: 'dayOfWeek', allowed: '0-7 or SUN-SAT' },
];

/** Keeps out the parser's extras, such as `H`, which is another minute on every parse. */
const ITEM = /^(\*|(\d{1,2}|[a-z]{3})(-(\d{1,2}|[a-z]{3}))?)(\/\d{1,2})?$/;

/** Stands for `L` among the days of the month. */
export const LAST_DAY = 0;

/** Each in rising order. Sunday is 0. A day field that is `*` is undefined. */
export interface CronFields {
  readonly minutes: readonly number[];
  readonly hours: readonly number[];
  readonly days?: readonly number[];
  readonly months: readonly number[];
  readonly weekdays?: readonly number[];
}

/** The values of one item of a list, or undefined if it is not valid. */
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

async function parseField(text: string, field: FieldRule, param: string): Promise<number[]> {
  const all = new Set<number>();
  for (const item of new Set(text.split(','))) {
    const values = await valuesOf(item.toLowerCase(), field);
    if (!values) {
      const advice = `Use ${field.allowed}, or *, a rising range, a list or a step`;
      throw invalidRequest(param, `has "${item}" as its ${field.name}. ${advice}`);
    }
    for (const value of values) all.add(value);
  }
  return [...all].sort((a, b) => a - b);
}

/** A 400 for `param` says what is wrong. */
export async function parseCron(expression: string, param: string): Promise<CronFields> {
  const texts = expression.trim().split(/\s+/);
  if (texts.length !== FIELDS.length) {
    const names = FIELDS.map(({ name }) => name).join(', ');
    throw invalidRequest(param, `must have five fields (${names}), and has ${texts.length}`);
  }
  const isAny = (index: number): boolean => ['*', '?'].includes(texts[index] ?? '');
  const values: number[][] = [];
  for (const [index, field] of FIELDS.entries()) {
    values.push(await parseField(isAny(index) ? '*' : (texts[index] ?? ''), field, param));
  }
  const [minutes = [], hours = [], days, months = [], weekdays] = values;
  return {
    minutes,
    hours,
    days: isAny(2) ? undefined : days,
    months,
    weekdays: isAny(4) ? undefined : weekdays,
  };
}
