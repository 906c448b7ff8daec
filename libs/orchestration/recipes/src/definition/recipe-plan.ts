import { invalidRequest } from '#platform/http';
import { InvalidSchemaError, isRecord, JsonSchema } from '#platform/json';
import { COMPARISONS } from './condition.js';
import type { ExecutionConfig, RecipeDefinition, StepCondition } from './definition.dto.js';
import { parseLabels } from './labels.js';
import type { ParsedStep, PlannedStep } from './planned-step.js';
import { MalformedReferenceError, parseReference } from './reference.js';
import { linkSteps } from './step-graph.js';
import { parseTemplate, type Template } from './template.js';

/**
 * The time for compiling all of a recipe's schemas. A saved recipe gets longer, so that a busy
 * machine cannot refuse it.
 */
const COMPILE_MILLISECONDS = { new: 1500, saved: 60_000 };

function schemaOf(
  source: Record<string, unknown> | null | undefined,
  param: string,
  deadline: number,
): JsonSchema | undefined {
  try {
    return source ? new JsonSchema(source, deadline - Date.now()) : undefined;
  } catch (error) {
    if (!(error instanceof InvalidSchemaError)) throw error;
    throw invalidRequest(param, `is not a usable JSON Schema: ${error.message}`);
  }
}

function withReferences<T>(param: string, parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    if (!(error instanceof MalformedReferenceError)) throw error;
    throw invalidRequest(param, `names ${error.message}. Write steps.<step_id>.output`);
  }
}

function parseCondition(
  condition: StepCondition,
  param: string,
  declared: Set<string>,
): ParsedStep['when'] {
  if (COMPARISONS.filter((name) => condition[name] !== undefined).length !== 1) {
    throw invalidRequest(param, `must have exactly one of: ${COMPARISONS.join(', ')}`);
  }
  const subject = withReferences(`${param}.path`, () => parseReference(condition.path, declared));
  if (subject) return { subject, condition };
  throw invalidRequest(`${param}.path`, 'must start with input, steps or previous_output');
}

function declaredInputsOf({ inputs }: RecipeDefinition): Set<string> {
  return new Set(isRecord(inputs?.properties) ? Object.keys(inputs.properties) : []);
}

/** The steps and their dependencies, without their schemas, which are slow to compile. */
export function planSteps(definition: RecipeDefinition): PlannedStep[] {
  const declared = declaredInputsOf(definition);
  const parsed = definition.steps.map((settings, index): ParsedStep => {
    const param = `steps[${index}]`;
    return {
      id: settings.step_id,
      param,
      settings,
      template: withReferences(`${param}.prompt_template`, () =>
        parseTemplate(settings.prompt_template, declared),
      ),
      when: settings.when ? parseCondition(settings.when, `${param}.when`, declared) : undefined,
    };
  });
  return linkSteps(parsed, definition.execution_config.mode);
}

/**
 * A recipe definition, parsed and ready to run. The constructor validates it, and names a bad
 * field.
 */
export class RecipePlan {
  readonly config: ExecutionConfig;
  readonly inputs?: JsonSchema;
  readonly outputs?: JsonSchema;
  /** By `order`. */
  readonly steps: readonly PlannedStep[];
  readonly agentIds: readonly number[];
  readonly labels: ReadonlyMap<string, Template>;

  constructor(
    readonly definition: RecipeDefinition,
    origin: keyof typeof COMPILE_MILLISECONDS = 'new',
  ) {
    const deadline = Date.now() + COMPILE_MILLISECONDS[origin];
    this.config = definition.execution_config;
    this.inputs = schemaOf(definition.inputs, 'inputs', deadline);
    this.outputs = schemaOf(definition.outputs, 'outputs', deadline);
    this.steps = planSteps(definition).map((step) => ({
      ...step,
      outputSchema: schemaOf(step.settings.output_schema, `${step.param}.output_schema`, deadline),
    }));
    this.labels = withReferences('labels', () =>
      parseLabels(definition.labels ?? {}, declaredInputsOf(definition)),
    );
    this.agentIds = [...new Set(definition.steps.map((step) => step.agent_id))];
  }
}
