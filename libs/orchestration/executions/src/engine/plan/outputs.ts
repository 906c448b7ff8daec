import type { AgentAnswer } from '#agents/agents';
import type { PlannedStep } from '#orchestration/recipes';
import { findJsonInText, type JsonSchema, nestsDeeperThan, stringifyJson } from '#platform/json';
import { type RunFailure, type RunState, type StepContent, StepError } from './run-state.js';
import { outputOf, structuredOutputOf } from './values.js';

export const MAX_OUTPUT_CHARACTERS = 500_000;

/** For the result of a step of any other kind than `agent`. */
export const MAX_VALUE_CHARACTERS = 16_000_000;
const MAX_VALUE_DEPTH = 100;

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

/** How to store the result of a step of any other kind than `agent`. Throws `StepError`. */
export function toStoredOutput(value: unknown): Pick<StepContent, 'output' | 'is_json'> {
  const output = typeof value === 'string' ? value : stringifyJson(value);
  if (output.length > MAX_VALUE_CHARACTERS) {
    throw new StepError(
      'output_too_large',
      `The result is over ${MAX_VALUE_CHARACTERS} characters.`,
    );
  }
  if (typeof value === 'string') return { output };
  if (!nestsDeeperThan(output, MAX_VALUE_DEPTH)) return { output, is_json: true };
  throw new StepError(
    'output_too_large',
    `The result nests more than ${MAX_VALUE_DEPTH} levels deep.`,
  );
}

/** The result as its step's schema reads it, which for a text may be the JSON in it. Throws `StepError`. */
export function acceptedValue(result: unknown, { outputSchema }: PlannedStep): unknown {
  if (!outputSchema || !outputSchema.findViolation(result)) return result;
  const { value, problem } = parseAgainstSchema(
    typeof result === 'string' ? result : stringifyJson(result),
    outputSchema,
  );
  if (!problem && typeof result === 'string') return value;
  throw new StepError(
    'invalid_output',
    `The result misses output_schema: ${problem ?? 'it has another type'}.`,
  );
}

/** What an ended child run gives to the step that started it. */
export function valueOfOutput(output: RunOutput | null): unknown {
  return output?.structured_output ?? output?.final_output ?? null;
}

export function lastCompletedStep(run: RunState): PlannedStep | undefined {
  return run.plan.steps.findLast(({ id }) => outputOf(id, run) !== undefined);
}

/** The result of a run whose steps have all ended, validated against the recipe's `outputs`. */
export function buildRunResult(run: RunState): { output: RunOutput; error?: RunFailure } {
  const last = lastCompletedStep(run);
  const content = run.steps.get(last?.id ?? '')?.content ?? {};
  const text = content.is_json && content.output === 'null' ? null : (content.output ?? null);
  const schema = run.plan.outputs;
  if (!schema) {
    return {
      output: {
        final_output: text,
        structured_output: (last && structuredOutputOf(last, content)) ?? null,
      },
    };
  }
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
