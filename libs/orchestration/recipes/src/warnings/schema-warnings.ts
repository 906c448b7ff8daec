import { SaveWarning } from '#platform/http';
import { isRecord, stringifyJson, valueAt } from '#platform/json';
import { valueAsText } from '#platform/templates';
import { closestWord } from '#platform/text';
import { comparisonsOf } from '../definition/condition.js';
import { findStep, type PlannedStep, type StepList } from '../definition/planned-step.js';
import { describeReference, type Reference } from '../definition/reference.js';
import type { StepKind } from '../definition/step.dto.js';

const LISTED_FIELDS = 10;
/** A schema with one of these may have fields beyond its `properties`. */
const OPENING_KEYWORDS = [
  'allOf',
  'anyOf',
  'oneOf',
  '$ref',
  'if',
  'patternProperties',
  'additionalProperties',
];

function objectWith(...names: string[]): object {
  return { properties: Object.fromEntries(names.map((name) => [name, {}])) };
}

const OUTPUT_OF_KIND: Partial<Record<StepKind, object>> = {
  http: objectWith('status', 'headers', 'body', 'body_encoding'),
  for_each: objectWith('results', 'failed'),
  wait: objectWith('timed_out', 'data'),
};

/** `lists` are the lists of steps around the reference, from the innermost to the recipe's own. */
function rootSchemaOf(
  { source, stepId }: Reference,
  step: PlannedStep,
  lists: readonly StepList[],
): unknown {
  if (source === 'input') return lists.at(-1)?.inputs?.source;
  if (source === 'status') return { enum: ['completed', 'failed', 'skipped'] };
  const id = source === 'previous' && step.previous.length === 1 ? step.previous[0] : stepId;
  const giver = lists.map((list) => findStep(list, id)).find(Boolean);
  return giver && (OUTPUT_OF_KIND[giver.kind] ?? giver.outputSchema?.source);
}

/** Follows a path through a schema, to its end or to a key that the schema lacks. */
function followPath(
  schema: unknown,
  path: readonly string[],
): { schema?: unknown; lacking?: string; known?: string[] } {
  const [key, ...rest] = path;
  if (key === undefined) return { schema };
  if (!isRecord(schema)) return {};
  if (/^\d+$/.test(key) && schema.items) return followPath(schema.items, rest);
  const { properties } = schema;
  if (!isRecord(properties)) return {};
  if (Object.hasOwn(properties, key)) return followPath(properties[key], rest);
  return OPENING_KEYWORDS.some((keyword) => schema[keyword])
    ? {}
    : { lacking: key, known: Object.keys(properties) };
}

function findUnknownFields(step: PlannedStep, lists: readonly StepList[]): SaveWarning[] {
  return step.uses.flatMap(({ reference, param }) => {
    if (param.startsWith(`${step.param}.steps[`)) return [];
    const { lacking, known = [] } = followPath(
      rootSchemaOf(reference, step, lists),
      reference.path,
    );
    if (lacking === undefined) return [];
    const likely = closestWord(lacking, known);
    const advice = likely
      ? `Write "${likely}".`
      : `It has: ${known.slice(0, LISTED_FIELDS).join(', ')}.`;
    const owner = reference.source === 'input' ? 'the schema in inputs' : "that step's output";
    return {
      code: 'unknown_field',
      param,
      message: `${describeReference(reference)} names "${lacking}", which ${owner} lacks. ${advice}`,
    };
  });
}

function findImpossibleValues(step: PlannedStep, lists: readonly StepList[]): SaveWarning[] {
  return (step.when ? comparisonsOf(step.when) : []).flatMap(({ subject, comparison }) => {
    const choices = valueAt(followPath(rootSchemaOf(subject, step, lists), subject.path).schema, [
      'enum',
    ]);
    if (!Array.isArray(choices)) return [];
    const texts = choices.map(valueAsText);
    return [comparison.equals, comparison.not_equals, ...(comparison.in ?? [])]
      .filter((value) => value !== undefined && !texts.includes(valueAsText(value)))
      .map((value) => ({
        code: 'impossible_value',
        param: `${step.param}.when`,
        message: `${comparison.path} is never ${stringifyJson(value).slice(0, 100)}. It is one of: ${texts.slice(0, LISTED_FIELDS).join(', ')}.`,
      }));
  });
}

/** References and conditions that cannot match what the schemas describe. */
export function findSchemaWarnings(list: StepList, outer: readonly StepList[] = []): SaveWarning[] {
  const lists = [list, ...outer];
  return list.steps.flatMap((step) => [
    ...findUnknownFields(step, step.kind === 'repeat' ? [step.body, ...lists] : lists),
    ...findImpossibleValues(step, lists),
    ...('body' in step ? findSchemaWarnings(step.body, lists) : []),
  ]);
}
