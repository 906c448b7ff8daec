import type { PlannedStep } from '#orchestration/recipes';
import { valueAsText } from '#platform/templates';
import { type RunState, StepError } from '../../engine/plan/run-state.js';
import { outputOf, referencedStepId, SHARED_KINDS, StepValues } from '../../engine/plan/values.js';

const MAX_PROMPT_CHARACTERS = 2_000_000;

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
export function renderPrompt(step: PlannedStep<'agent'>, values: StepValues): string {
  return joinedWithinLimit(step.prompt, (part) =>
    typeof part === 'string' ? part : values.textOf(part),
  );
}

/**
 * The input and earlier outputs that the step may see beyond its template. It may be empty. Inside
 * a loop they are the item's own, so that no item's prompt holds the whole list.
 */
export function renderContext(step: PlannedStep<'agent'>, run: RunState): string {
  const { plan, row } = run;
  const references = step.prompt.filter((part) => typeof part !== 'string');
  const isShared = plan.config.memory_isolation === 'shared';
  const sections: string[] = [];

  const [inputSource, title] = plan.loop === 'for_each' ? ['item', 'Item'] : ['input', 'Input'];
  const isInputShown =
    isShared && plan.loop !== 'repeat' && !references.some(({ source }) => source === inputSource);
  const input = isInputShown && valueAsText(row.input_data);
  if (input && input !== '{}') sections.push(`${title}:\n${input}\n\n`);

  // An output that the template already quotes whole is not sent twice.
  const quoted = references
    .filter(({ path }) => path.length === 0)
    .map((part) => referencedStepId(part, step, run));
  for (const { id, kind } of plan.steps) {
    const isGiven = step.passedFrom.includes(id) || (isShared && SHARED_KINDS.includes(kind));
    const output = isGiven && !quoted.includes(id) ? outputOf(id, run) : undefined;
    if (output !== undefined) sections.push(`Output of step "${id}":\n${output}\n\n`);
  }
  return joinedWithinLimit(sections, (section) => section).trimEnd();
}
