import { valueAsText } from '#platform/templates';
import type { StepAttempt } from './attempt-outcome.js';
import type { RunFailure, RunState, StepContent } from './run-state.js';

/** For all of a run's steps together, in characters of JSON. */
const MAX_RUN_CHARACTERS = 48_000_000;
/** Past this, prompts are stored only in part. Nothing reads a stored prompt but people. */
const MAX_CHARACTERS_WITH_WHOLE_PROMPTS = 16_000_000;
const KEPT_PROMPT_CHARACTERS = 2000;

const RUN_TOO_LARGE: RunFailure = {
  code: 'run_too_large',
  message: `The run's results are over ${MAX_RUN_CHARACTERS} characters. Ask for less, or split the recipe.`,
};

const sizes = new WeakMap<StepContent, number>();

function sizeOf(content: StepContent): number {
  const size = sizes.get(content) ?? JSON.stringify(content).length;
  sizes.set(content, size);
  return size;
}

/** The value, or the start of its JSON if that is longer than `characters`. */
export function shortened(value: unknown, characters: number): unknown {
  const text = valueAsText(value);
  return text.length > characters ? text.slice(0, characters).toWellFormed() : value;
}

/** The attempt as it may be stored: with its prompt cut, or failed, if the run is too large. */
export function fitAttemptToRun(
  attempt: StepAttempt,
  stepId: string,
  run: Pick<RunState, 'steps'>,
): StepAttempt {
  let others = 0;
  for (const [id, { content }] of run.steps) if (id !== stepId) others += sizeOf(content);
  if (others + sizeOf(attempt.content) <= MAX_CHARACTERS_WITH_WHOLE_PROMPTS) return attempt;

  const { prompt: whole, model } = attempt.content;
  const prompt = whole?.slice(0, KEPT_PROMPT_CHARACTERS).toWellFormed();
  const input = shortened(attempt.content.input, KEPT_PROMPT_CHARACTERS);
  const prompt_truncated = prompt !== whole || input !== attempt.content.input;
  const content = { ...attempt.content, prompt, input, prompt_truncated };
  if (others + sizeOf(content) <= MAX_RUN_CHARACTERS || attempt.outcome.status === 'suspended')
    return { ...attempt, content };
  return {
    ...attempt,
    content: { prompt, input, prompt_truncated, model },
    outcome: { status: 'failed', failure: RUN_TOO_LARGE },
  };
}
