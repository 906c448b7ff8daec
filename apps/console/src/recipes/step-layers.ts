import { pathsIn } from './steps/condition';
import { textsIn } from './steps/kinds';
import { fieldsOf, flattenDrafts, type StepDraft } from './steps/step-draft';

/** All in which a step, or one inside it, can name another step. */
function referencesOf(step: StepDraft): string {
  return flattenDrafts([step])
    .flatMap((one) => [
      // Inside a loop, `previous_output` is of the loop's own steps.
      ...textsIn(fieldsOf(one)).map((text) =>
        one === step ? text : text.replaceAll('{previous_output', ''),
      ),
      ...[
        ...(one.when ? pathsIn(one.when) : []),
        ...(one.kind === 'repeat' ? pathsIn(one.until) : []),
      ].map((path) => `{${path}}`),
    ])
    .join(' ');
}

/** For each step, the places of the steps that it waits for. */
export function dependenciesOf(steps: readonly StepDraft[], isParallel: boolean): number[][] {
  return steps.map((step, index) => {
    const previous = index > 0 ? [index - 1] : [];
    if (!isParallel) return previous;
    const text = referencesOf(step);
    const placesOf = (test: (other: StepDraft) => boolean): number[] =>
      steps.flatMap((other, place) => (place !== index && test(other) ? [place] : []));
    const givers = placesOf((other) => other.typed.pass_to === step.typed.step_id);
    const named = placesOf((other) => text.includes(`{steps.${String(other.typed.step_id)}.`));
    const implied = givers.length === 0 && text.includes('{previous_output') ? previous : [];
    return [...new Set([...givers, ...named, ...implied])];
  });
}

/** Each step's row. A draft can hold a cycle, which must not hang the page. */
export function rowsOf(dependencies: readonly number[][]): number[] {
  const rows = new Map<number, number>();
  const rowOf = (index: number): number => {
    if (!rows.has(index)) {
      rows.set(index, -1);
      rows.set(index, Math.max(-1, ...(dependencies[index] ?? []).map(rowOf)) + 1);
    }
    return rows.get(index) ?? 0;
  };
  return dependencies.map((_, index) => rowOf(index));
}
