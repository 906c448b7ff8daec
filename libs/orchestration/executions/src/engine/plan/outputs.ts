import type { AgentAnswer } from '#agents/agents';
import type { PlannedStep, RecipePlan } from '#orchestration/recipes';
import { findJsonInText, type JsonSchema, stringifyJson } from '#platform/json';
import { type RunFailure, type RunState, StepError } from './run-state.js';
import { outputOf } from './values.js';

export const MAX_OUTPUT_CHARACTERS = 500_000;

export interface RunOutput {
  readonly final_output: string | null;
  readonly structured_output: unknown;
}

/** A string schema takes the answer as it is. Any other schema takes the JSON within the answer. */
function parseAgainstSchema(
  text: string,
  schema: JsonSchema,
): { value: unknown; problem?: string } {
  const isText = schema.source.type === 'string' && !text.trimStart().startsWith('"');
  const found = isText ? undefined : findJsonInText(text);
  const value = found === undefined ? text.trim() : found;
  const violation = schema.findViolation(value);
  if (!violation) return { value };
  if (found === undefined && !isText) return { value, problem: 'it is not JSON' };
  return { value, problem: `${violation.path || 'it'} ${violation.problem}` };
}

/** The text to store as a step's output. With a schema it is the bare JSON. Throws `StepError`. */
export function acceptedOutput({ text, truncated }: AgentAnswer, step: PlannedStep): string {
  const cause = truncated ? ' The model stopped at its token limit: raise max_tokens.' : '';
  if (text.length > MAX_OUTPUT_CHARACTERS) {
    throw new StepError(
      'output_too_large',
      `The answer is over ${MAX_OUTPUT_CHARACTERS} characters.`,
    );
  }
  if (text.trim() === '') throw new StepError('empty_output', `The answer is empty.${cause}`);
  if (!step.outputSchema) return text;
  const { value, problem } = parseAgainstSchema(text, step.outputSchema);
  if (!problem) return typeof value === 'string' ? value : stringifyJson(value);
  throw new StepError('invalid_output', `The answer misses output_schema: ${problem}.${cause}`);
}

export function lastCompletedStep(plan: RecipePlan, run: RunState): PlannedStep | undefined {
  return plan.steps.findLast(({ id }) => outputOf(id, run) !== undefined);
}

/** The result of a run whose steps have all ended, validated against the recipe's `outputs`. */
export function buildRunResult(
  plan: RecipePlan,
  run: RunState,
): { output: RunOutput; error?: RunFailure } {
  const last = lastCompletedStep(plan, run);
  const text = outputOf(last?.id, run) ?? null;
  const schema = plan.outputs ?? last?.outputSchema;
  if (!schema) return { output: { final_output: text, structured_output: null } };
  const { value, problem } =
    text === null ? { value: null, problem: 'no step gave one' } : parseAgainstSchema(text, schema);
  if (!problem) return { output: { final_output: text, structured_output: value } };
  return {
    output: { final_output: text, structured_output: null },
    error: {
      code: 'invalid_result',
      message: `The result misses the recipe's outputs: ${problem}.`,
    },
  };
}
