import {
  describeReference,
  type PlannedStep,
  type RecipePlan,
  type Reference,
} from '#orchestration/recipes';
import { stringifyJson, valueAt } from '#platform/json';
import { type RunState, StepError } from './run-state.js';
import { isOptional, outputOf, referencedStepId, referenceRoot } from './values.js';

const MAX_PROMPT_CHARACTERS = 2_000_000;

function textOf(value: unknown): string {
  if (value === null || value === undefined) return '';
  return typeof value === 'string' ? value : stringifyJson(value);
}

function fill(reference: Reference, plan: RecipePlan, step: PlannedStep, run: RunState): string {
  const root = referenceRoot(reference, step, run);
  const value = valueAt(root, reference.path);
  if (value !== undefined) return textOf(value);
  const giver = referencedStepId(reference, step, run);
  const schema =
    reference.source === 'input'
      ? plan.inputs
      : plan.steps.find(({ id }) => id === giver)?.outputSchema;
  if (isOptional(schema?.source, root, reference.path)) return '';
  const message = `The template needs {${describeReference(reference)}}, which has no value.`;
  throw new StepError('missing_value', message);
}

function joinedWithinLimit<T>(parts: readonly T[], textOfPart: (part: T) => string): string {
  let text = '';
  for (const part of parts) {
    text += textOfPart(part);
    if (text.length > MAX_PROMPT_CHARACTERS) {
      const message = `The prompt is over ${MAX_PROMPT_CHARACTERS} characters. Name less in it.`;
      throw new StepError('prompt_too_large', message);
    }
  }
  return text;
}

/** The filled template. */
export function renderPrompt(plan: RecipePlan, step: PlannedStep, run: RunState): string {
  return joinedWithinLimit(step.template, (part) =>
    typeof part === 'string' ? part : fill(part, plan, step, run),
  );
}

/** The input and earlier outputs that the step may see beyond its template. It may be empty. */
export function renderContext(plan: RecipePlan, step: PlannedStep, run: RunState): string {
  const references = step.template.filter((part) => typeof part !== 'string');
  const isShared = plan.config.memory_isolation === 'shared';
  const sections: string[] = [];

  const input =
    isShared && !references.some(({ source }) => source === 'input') && textOf(run.input);
  if (input && input !== '{}') sections.push(`Input:\n${input}\n\n`);

  // An output that the template already quotes whole is not sent twice.
  const quoted = references
    .filter(({ path }) => path.length === 0)
    .map((part) => referencedStepId(part, step, run));
  for (const id of isShared ? plan.steps.map(({ id }) => id) : step.passedFrom) {
    const output = quoted.includes(id) ? undefined : outputOf(id, run);
    if (output !== undefined) sections.push(`Output of step "${id}":\n${output}\n\n`);
  }
  return joinedWithinLimit(sections, (section) => section).trimEnd();
}
