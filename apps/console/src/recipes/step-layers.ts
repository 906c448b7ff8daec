import type { StepDto } from '../api/schema';

export type GraphStep = Pick<
  StepDto,
  'step_id' | 'agent_id' | 'prompt_template' | 'pass_to' | 'when' | 'requires_approval'
>;

/** For each step, the places of the steps that it waits for. */
export function dependenciesOf(steps: readonly GraphStep[], isParallel: boolean): number[][] {
  return steps.map((step, index) => {
    const previous = index > 0 ? [index - 1] : [];
    if (!isParallel) return previous;
    const text = `${step.prompt_template} {${step.when?.path ?? ''}}`;
    const placesOf = (test: (other: GraphStep) => boolean): number[] =>
      steps.flatMap((other, place) => (place !== index && test(other) ? [place] : []));
    const givers = placesOf((other) => other.pass_to === step.step_id);
    const named = placesOf((other) => text.includes(`{steps.${other.step_id}.`));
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
