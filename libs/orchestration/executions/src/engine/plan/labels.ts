import { RecipePlan } from '#orchestration/recipes';
import { valueAsText } from '#platform/templates';
import type { RunInput } from './run-state.js';
import { StepValues } from './values.js';

const MAX_VALUE_CHARACTERS = 200;

export type Labels = Readonly<Record<string, string>>;

/** A filter's value is normalised too, so a run is found by a value that was too long to keep. */
export function normalizeLabelValue(value: string): string {
  return value.slice(0, MAX_VALUE_CHARACTERS).replaceAll('\0', '\uFFFD').toWellFormed();
}

/** Fills a recipe's labels from a run's input. A label whose value is missing is left out. */
export function renderLabels(
  plan: RecipePlan,
  { input_data, request }: Pick<RunInput, 'input_data' | 'request'>,
): Labels | null {
  const [step] = plan.steps;
  if (plan.labels.size === 0 || !step) return null;
  const row = { execution_id: '', input_data, request, item_index: null };
  const { comparableOf } = new StepValues(step, { plan, row, steps: new Map() });
  const filled = [...plan.labels].flatMap(([name, template]) => {
    const values = template.map((part) => (typeof part === 'string' ? part : comparableOf(part)));
    if (values.some((value) => value === undefined || value === null)) return [];
    let text = '';
    for (const value of values) if (text.length < MAX_VALUE_CHARACTERS) text += valueAsText(value);
    return [[name, normalizeLabelValue(text)] as const];
  });
  return filled.length > 0 ? Object.fromEntries(filled) : null;
}
