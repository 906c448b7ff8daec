import { MAX_WARNINGS, SaveWarning } from '#platform/http';
import { isRecord } from '#platform/json';
import { closestWord } from '#platform/text';
import { allStepsOf, type PlannedStep } from '../definition/planned-step.js';
import { RecipePlan } from '../definition/recipe-plan.js';
import { CURRENT_SYNTAX, type Names } from '../definition/reference.js';

const DOUBLE_BRACES = /\{\{([^{}\n]{1,300})\}\}/g;
const LOOKS_LIKE_A_NAME = /^\$?[A-Za-z_][\w-]*(\.[\w-]+|\[\d+\])*( *\?\?.+)?$/;
const ROOTS = ['input', 'steps', 'previous_output', 'secrets', 'run', 'request', 'end_user'];
const LOOP_OF_VARIABLE = new Map([
  ['item', 'for_each'],
  ['index', 'for_each'],
  ['last', 'repeat'],
  ['round', 'repeat'],
]);
const NOT_TEMPLATES = ['steps', 'code', 'output_schema', 'expected_output'];

function* textsIn(value: unknown, param: string): Generator<[text: string, param: string]> {
  if (typeof value === 'string') yield [value, param];
  else if (Array.isArray(value))
    for (const [at, item] of value.entries()) yield* textsIn(item, `${param}[${at}]`);
  else if (isRecord(value))
    for (const [key, field] of Object.entries(value)) yield* textsIn(field, `${param}.${key}`);
}

function findDoubleBraces(step: PlannedStep): SaveWarning[] {
  const fields = Object.entries(step.settings).filter(([name]) => !NOT_TEMPLATES.includes(name));
  return [...textsIn(Object.fromEntries(fields), step.param)].flatMap(([text, param]) =>
    [...text.matchAll(DOUBLE_BRACES)]
      .filter(([, inside = '']) => LOOKS_LIKE_A_NAME.test(inside.trim()))
      .map(([whole, inside = '']) => ({
        code: 'double_braces',
        param,
        message: `${whole} has double braces. Write {${inside.trim().replace(/^\$json\b/, 'input')}}.`,
      })),
  );
}

/** What the author of `{name}` probably meant. */
function adviceFor(
  name: string,
  { declared, loopVariables, syntax }: Names,
  stepIds: readonly string[],
): string {
  const [root = ''] = name.split(/[.[ ]/, 1);
  const rest = name.slice(root.length);
  const known = [...ROOTS, ...declared, ...loopVariables];
  if (root === 'secrets') return 'A secret works only in the request of an http step.';
  if (syntax < CURRENT_SYNTAX && ['run', 'request', 'end_user'].includes(root)) {
    return 'These steps were saved before it was a placeholder. It becomes one when you change them.';
  }
  if (root === 'run' || root === 'end_user') return `Write {${root}.id}.`;
  if (root === 'request') return 'Write {request.query.<name>}.';
  if (known.includes(root)) return `Write {${name}}, with no spaces.`;
  if (LOOP_OF_VARIABLE.has(root))
    return `It has a value only inside a ${LOOP_OF_VARIABLE.get(root)} step.`;
  if (stepIds.includes(root))
    return `Write {steps.${root}.output${rest.replace(/^\.output\b/, '')}}.`;
  const likely = closestWord(root, known);
  return likely
    ? `Write {${likely}${rest}}.`
    : `Write {input.${name}}, or declare ${root} in inputs.`;
}

/** Braces that were probably meant as a placeholder, and would be sent as they are. */
export function findPlaceholderWarnings(plan: RecipePlan): SaveWarning[] {
  const steps = allStepsOf(plan);
  const doubled = steps.flatMap(findDoubleBraces);
  const explained = new Set(
    doubled.map(({ param, message }) => `${param} ${message.split('}}', 1)[0]}`),
  );
  const ids = steps.map(({ id }) => id);
  const unknown = plan.plainBraces
    .filter(
      ({ expression, param }) =>
        LOOKS_LIKE_A_NAME.test(expression.trim()) && !explained.has(`${param} {{${expression}`),
    )
    .slice(0, MAX_WARNINGS)
    .map(({ expression, param, names }) => ({
      code: 'unknown_placeholder',
      param,
      message: `{${expression}} is no placeholder, and is sent as it is. ${adviceFor(expression.trim(), names, ids)}`,
    }));
  return [...doubled, ...unknown];
}
