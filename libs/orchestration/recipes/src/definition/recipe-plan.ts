import { invalidRequest } from '#platform/http';
import { InvalidSchemaError, isRecord, JsonSchema } from '#platform/json';
import type { Template } from '#platform/templates';
import { ExecutionConfig, type RecipeDefinition } from './definition.dto.js';
import { parseLabels } from './labels.js';
import { findStep, type PlannedStep, type StepList } from './planned-step.js';
import { CURRENT_SYNTAX, type Reference, type Syntax } from './reference.js';
import { type ParseContext, parseSteps, type PlainBraces } from './step-parser.js';
import { agentIdsOf, flattenSteps } from './step-tree.js';

/** Including those inside loops. */
const MAX_STEPS_IN_ALL = 200;
/**
 * The time for compiling all of a recipe's schemas. A saved recipe gets longer, so that a busy
 * machine cannot refuse it.
 */
const COMPILE_MILLISECONDS = { new: 1500, saved: 60_000 };

function compileSchemaBy(deadline: number): ParseContext['compileSchema'] {
  return (source, param) => {
    try {
      return source ? new JsonSchema(source, deadline - Date.now()) : undefined;
    } catch (error) {
      if (!(error instanceof InvalidSchemaError)) throw error;
      throw invalidRequest(param, `is not a usable JSON Schema: ${error.message}`);
    }
  };
}

function createContext(
  { inputs, execution_config: config }: RecipeDefinition,
  syntax: Syntax,
  compileSchema: ParseContext['compileSchema'],
): ParseContext {
  const declared = new Set(isRecord(inputs?.properties) ? Object.keys(inputs.properties) : []);
  const names = { syntax, declared, loopVariables: new Set<string>() };
  return { config, names, outerIds: [], depth: 0, plainBraces: [], compileSchema };
}

/** The steps and their dependencies, without their schemas, which are slow to compile. */
export function planSteps(definition: RecipeDefinition, syntax: Syntax): PlannedStep[] {
  return parseSteps(
    definition.steps,
    'steps',
    createContext(definition, syntax, () => undefined),
  );
}

/**
 * A recipe definition, parsed and ready to run. The constructor validates it, and names a bad
 * field.
 */
export class RecipePlan implements StepList {
  readonly config: ExecutionConfig;
  readonly inputs?: JsonSchema;
  readonly outputs?: JsonSchema;
  readonly steps: readonly PlannedStep[];
  /** Including those inside loops. */
  readonly agentIds: readonly number[];
  readonly labels: ReadonlyMap<string, Template<Reference>>;
  readonly plainBraces: readonly PlainBraces[];

  constructor(
    readonly definition: RecipeDefinition,
    origin: keyof typeof COMPILE_MILLISECONDS = 'new',
    readonly syntax = CURRENT_SYNTAX,
  ) {
    if (flattenSteps(definition.steps).length > MAX_STEPS_IN_ALL) {
      throw invalidRequest(
        'steps',
        `must hold at most ${MAX_STEPS_IN_ALL} steps, with those inside loops`,
      );
    }
    const context = createContext(
      definition,
      syntax,
      compileSchemaBy(Date.now() + COMPILE_MILLISECONDS[origin]),
    );
    this.config = definition.execution_config;
    this.inputs = context.compileSchema(definition.inputs, 'inputs');
    this.outputs = context.compileSchema(definition.outputs, 'outputs');
    this.steps = parseSteps(definition.steps, 'steps', context);
    this.labels = parseLabels(definition.labels ?? {}, context.names);
    this.agentIds = agentIdsOf(definition.steps);
    this.plainBraces = context.plainBraces;
  }

  /** The steps inside a loop. `loopIds` lead to it from the outermost one. */
  stepsInside(loopIds: readonly string[]): StepList {
    return loopIds.reduce<StepList>((list, id) => {
      const step = findStep(list, id);
      if (step && 'body' in step) return step.body;
      throw new Error(`The recipe has no loop ${id}.`);
    }, this);
  }
}
