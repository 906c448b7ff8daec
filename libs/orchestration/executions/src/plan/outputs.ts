import type { AgentAnswer } from '#agents/agents';
import type { PlannedStep, RecipePlan } from '#orchestration/recipes';
import { jsonIn, type JsonSchema, stringifyJson } from '#platform/json';
import { type Failure, type Run, StepFailure } from './run.js';
import { outputOf } from './values.js';

export const MAX_OUTPUT_CHARACTERS = 500_000;

export interface RunOutput {
  readonly final_output: string | null;
  readonly structured_output: unknown;
}

/** A schema for a string takes an answer as it is. Any other takes the JSON within it. */
function conformed(text: string, schema: JsonSchema): { value: unknown; problem?: string } {
  const isText = schema.source.type === 'string' && !text.trimStart().startsWith('"');
  const found = isText ? undefined : jsonIn(text);
  const value = found === undefined ? text.trim() : found;
  const violation = schema.violation(value);
  if (!violation) return { value };
  if (found === undefined && !isText) return { value, problem: 'it is not JSON' };
  return { value, problem: `${violation.path || 'it'} ${violation.problem}` };
}

/** The text to keep as a step's output, which under a schema is the bare JSON. Or it throws. */
export function acceptedOutput({ text, truncated }: AgentAnswer, step: PlannedStep): string {
  const cause = truncated ? ' The model stopped at its token limit: raise max_tokens.' : '';
  if (text.length > MAX_OUTPUT_CHARACTERS) {
    throw new StepFailure(
      'output_too_large',
      `The answer is over ${MAX_OUTPUT_CHARACTERS} characters.`,
    );
  }
  if (text.trim() === '') throw new StepFailure('empty_output', `The answer is empty.${cause}`);
  if (!step.outputSchema) return text;
  const { value, problem } = conformed(text, step.outputSchema);
  if (!problem) return typeof value === 'string' ? value : stringifyJson(value);
  throw new StepFailure('invalid_output', `The answer misses output_schema: ${problem}.${cause}`);
}

export function lastCompletedStep(plan: RecipePlan, run: Run): PlannedStep | undefined {
  return plan.steps.findLast(({ id }) => outputOf(id, run) !== undefined);
}

/** The result of a run whose steps have all ended, held against the recipe's `outputs`. */
export function resultOf(plan: RecipePlan, run: Run): { output: RunOutput; error?: Failure } {
  const last = lastCompletedStep(plan, run);
  const text = outputOf(last?.id, run) ?? null;
  const schema = plan.outputs ?? last?.outputSchema;
  if (!schema) return { output: { final_output: text, structured_output: null } };
  const { value, problem } =
    text === null ? { value: null, problem: 'no step gave one' } : conformed(text, schema);
  if (!problem) return { output: { final_output: text, structured_output: value } };
  return {
    output: { final_output: text, structured_output: null },
    error: {
      code: 'invalid_result',
      message: `The result misses the recipe's outputs: ${problem}.`,
    },
  };
}
