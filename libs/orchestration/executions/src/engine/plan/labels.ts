import type { RecipePlan } from '#orchestration/recipes';
import { stringifyJson, valueAt } from '#platform/json';

const MAX_VALUE_CHARACTERS = 200;

export type Labels = Readonly<Record<string, string>>;

/** A filter's value is normalised too, so a run is found by a value that was too long to keep. */
export function normalizeLabelValue(value: string): string {
  return value.slice(0, MAX_VALUE_CHARACTERS).replaceAll('\0', '\uFFFD').toWellFormed();
}

/** Fills a recipe's labels from a run's input. A label whose value is missing is left out. */
export function renderLabels(plan: RecipePlan, input: unknown): Labels | null {
  const filled = [...plan.labels].flatMap(([name, template]) => {
    const values = template.map((part) =>
      typeof part === 'string' ? part : valueAt(input, part.path),
    );
    if (values.some((value) => value === undefined || value === null)) return [];
    let text = '';
    for (const value of values) {
      if (text.length < MAX_VALUE_CHARACTERS)
        text += typeof value === 'string' ? value : stringifyJson(value);
    }
    return [[name, normalizeLabelValue(text)] as const];
  });
  return filled.length > 0 ? Object.fromEntries(filled) : null;
}
