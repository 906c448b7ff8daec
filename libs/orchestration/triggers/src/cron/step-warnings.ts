import { splitFields } from './cron-fields.js';

/** The first four fields. A step starts again with each `cycle`, which has `length` values. */
const CYCLES = [
  { unit: 'minute', cycle: 'hour', first: 0, length: 60 },
  { unit: 'hour', cycle: 'day', first: 0, length: 24 },
  { unit: 'day', cycle: 'month', first: 1, length: 31 },
  { unit: 'month', cycle: 'year', first: 1, length: 12 },
];

/** Says how a step such as 90 minutes really fires, since it does not mean "every 90 minutes". */
export function findStepWarnings(expression: string): string[] {
  const texts = splitFields(expression);
  return CYCLES.flatMap(({ unit, cycle, first, length }, index) => {
    const step = Number(/^\*\/(\d+)$/.exec(texts[index] ?? '')?.[1] ?? 1);
    const isRegular = unit === 'day' ? step === 1 : length % step === 0;
    if (isRegular) return [];
    const values = Array.from({ length: Math.ceil(length / step) }, (_, at) => first + at * step);
    const listed =
      values.length > 4 ? `${values.slice(0, 3).join(', ')} … ${values.at(-1)}` : values.join(', ');
    const when = values.length === 1 ? `only at ${unit} ${listed}` : `at ${unit}s ${listed}`;
    return [
      `*/${step} does not mean every ${step} ${unit}s. A step starts again each ${cycle}, so it fires ${when} of the ${cycle}.`,
    ];
  });
}
