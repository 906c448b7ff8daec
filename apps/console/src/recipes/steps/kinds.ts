import type { RecipeView, StepResultView } from '../../api/schema';

export type Step = RecipeView['steps'][number];
export type StepKind = StepResultView['kind'];

export const KIND_LABELS: Record<StepKind, string> = {
  agent: 'Agent',
  http: 'HTTP request',
  tool: 'Tool',
  code: 'Code',
  human: 'Ask a person',
  wait: 'Wait',
  for_each: 'For each item',
  repeat: 'Repeat',
  recipe: 'Run a recipe',
};

export function isLoop(kind: StepKind | undefined): boolean {
  return kind === 'for_each' || kind === 'repeat';
}

export function inOrder(steps: readonly Step[]): Step[] {
  return steps.toSorted((a, b) => a.order - b.order);
}

/** Every text in a value, at any depth. Placeholders can be in any of them. */
export function textsIn(value: unknown): string[] {
  if (typeof value === 'string') return [value];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(textsIn) : [];
}
