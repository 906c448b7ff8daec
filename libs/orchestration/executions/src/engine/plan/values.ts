import {
  describeReference,
  findStep,
  type PlannedStep,
  type Reference,
  type StepKind,
} from '#orchestration/recipes';
import { findJsonInText, isRecord, parseJson, valueAt } from '#platform/json';
import { type PlaceholderValues, valueAsText } from '#platform/templates';
import { type RunState, type StepContent, StepError } from './run-state.js';

/** Parsed outputs are cached, since a template may name one long output thousands of times. */
const parsedOutputs = new WeakMap<StepContent, unknown>();

/** Where a reference's path starts. */
interface Root {
  readonly value: unknown;
  readonly schema?: unknown;
  /** The step that gave it. */
  readonly giver?: PlannedStep;
  /** A step's output, as it is stored. */
  readonly text?: string;
  /** It is right that there is no value: its step was skipped or failed, or no round has run yet. */
  readonly isEmpty?: boolean;
}

export function outputOf(
  stepId: string | undefined,
  run: Pick<RunState, 'steps'>,
): string | undefined {
  const state = stepId === undefined ? undefined : run.steps.get(stepId);
  return state?.progress.status === 'completed' ? state.content.output : undefined;
}

/** The JSON in a step's output. Undefined if it has none. */
function jsonIn(content: StepContent): unknown {
  const { output = '', is_json } = content;
  if (!parsedOutputs.has(content))
    parsedOutputs.set(content, is_json ? parseJson(output) : findJsonInText(output));
  return parsedOutputs.get(content);
}

/** A completed step's result, if it is JSON. Undefined if it is a plain text. */
export function structuredOutputOf(
  { kind, outputSchema }: PlannedStep,
  content: StepContent,
): unknown {
  if (content.is_json) return jsonIn(content);
  if (!outputSchema) return undefined;
  return kind === 'agent' && outputSchema.source.type !== 'string'
    ? (jsonIn(content) ?? content.output)
    : content.output;
}

/** The nearest run that `fits`, from `run` outwards. Otherwise the outermost. */
function enclosingRun(
  run: RunState,
  fits: (candidate: RunState) => unknown = () => false,
): RunState {
  return fits(run) || !run.outer ? run : enclosingRun(run.outer, fits);
}

/** The step whose output a reference reads, if it reads one. */
export function referencedStepId(
  { source, stepId }: Reference,
  from: PlannedStep,
  run: RunState,
): string | undefined {
  if (source === 'previous') return from.previous.find((id) => outputOf(id, run) !== undefined);
  return source === 'step' ? stepId : undefined;
}

function stepRoot(stepId: string | undefined, { path }: Reference, from: RunState): Root {
  const run = enclosingRun(from, ({ plan }) => findStep(plan, stepId));
  const giver = findStep(run.plan, stepId);
  const state = run.steps.get(stepId ?? '');
  if (!giver || state?.progress.status !== 'completed')
    return { value: undefined, giver, isEmpty: true };
  const { content } = state;
  const value = path.length > 0 ? jsonIn(content) : structuredOutputOf(giver, content);
  return {
    value: path.length === 0 && value === undefined ? content.output : value,
    schema: giver.outputSchema?.source,
    text: content.output,
    giver,
  };
}

function rootOf(reference: Reference, from: PlannedStep, run: RunState): Root {
  const { source, stepId = '' } = reference;
  if (source === 'step' || source === 'previous')
    return stepRoot(referencedStepId(reference, from, run), reference, run);
  if (source === 'status') {
    return {
      value: enclosingRun(run, ({ plan }) => findStep(plan, stepId)).steps.get(stepId)?.progress
        .status,
    };
  }
  if (source === 'item' || source === 'index') {
    const { row } = enclosingRun(run, ({ plan }) => plan.loop === 'for_each');
    return { value: source === 'item' ? row.input_data : row.item_index };
  }
  if (source === 'last' || source === 'round') {
    const { row } = enclosingRun(run, ({ plan }) => plan.loop === 'repeat');
    if (source === 'round') return { value: (row.item_index ?? 0) + 1 };
    return { value: row.input_data ?? undefined, isEmpty: row.input_data === null };
  }
  const { row, plan } = enclosingRun(run);
  if (source === 'input') return { value: row.input_data, schema: plan.inputs?.source };
  if (source === 'run') return { value: { id: row.execution_id } };
  return { value: source === 'request' ? (row.request ?? { query: {} }) : undefined };
}

/** Whether a missing value is allowed: its path ends at an optional property, or at a null. */
function isOptional(schema: unknown, root: unknown, [key, ...rest]: readonly string[]): boolean {
  if (key === undefined || !isRecord(schema) || root === undefined) return false;
  if (root === null) return true;
  const child = Array.isArray(root) ? schema.items : valueAt(schema, ['properties', key]);
  const value = valueAt(root, [key]);
  if (value !== undefined) return isOptional(child, value, rest);
  return child !== undefined && !(Array.isArray(schema.required) && schema.required.includes(key));
}

/** What a reference comes to, after its fallbacks. */
interface Resolved {
  /** Undefined if there is none. */
  readonly value: unknown;
  readonly reference: Reference;
  readonly root?: Root;
}

function resolve(reference: Reference, from: PlannedStep, run: RunState): Resolved {
  const { path, literalPath, fallback } = reference;
  const root = rootOf(reference, from, run);
  const value = (literalPath && valueAt(root.value, literalPath)) ?? valueAt(root.value, path);
  if (!fallback || (value !== undefined && value !== null)) return { value, reference, root };
  return 'source' in fallback ? resolve(fallback, from, run) : { value: fallback.value, reference };
}

/** The values that one step's placeholders and conditions see. */
export class StepValues implements PlaceholderValues<Reference> {
  constructor(
    private readonly step: PlannedStep,
    private readonly run: RunState,
  ) {}

  /** An empty output is null, or the empty text if it would have been a text. */
  valueOf(placeholder: Reference): unknown {
    const { value, reference, root } = this.require(placeholder);
    const isText =
      reference.path.length === 0 && root?.giver?.kind === 'agent' && !root.giver.outputSchema;
    return value ?? (isText ? '' : null);
  }

  textOf(placeholder: Reference): string {
    const { value, reference, root } = this.require(placeholder);
    return (
      (reference.path.length === 0 && value !== null ? root?.text : undefined) ?? valueAsText(value)
    );
  }

  /**
   * Undefined where there is no value. A model's whole answer is compared as text, and outputs are
   * trimmed, because models often end with a line break.
   */
  readonly comparableOf = (subject: Reference): unknown => {
    const { value, reference, root } = resolve(subject, this.step, this.run);
    const seen = reference.path.length === 0 && root?.giver?.kind === 'agent' ? root.text : value;
    return typeof seen === 'string' && root?.giver ? seen.trim() : seen;
  };

  private require(placeholder: Reference): Resolved {
    const resolved = resolve(placeholder, this.step, this.run);
    const { value, reference, root } = resolved;
    if (
      value !== undefined ||
      root?.isEmpty ||
      isOptional(root?.schema, root?.value, reference.path)
    )
      return resolved;
    throw new StepError(
      'missing_value',
      `The template needs {${describeReference(reference)}}, which has no value.`,
    );
  }
}

/** The steps whose outputs `shared` memory holds. Any other result reaches a model only when it is named. */
export const SHARED_KINDS: readonly StepKind[] = ['agent', 'human'];
