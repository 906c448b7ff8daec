import type { Typed } from '../api/codecs';
import { isObject, jsonAt, objectAt, pretty, textOf } from '../api/json';
import { Refusal } from '../api/refusal';
import type { ApprovalView } from '../api/schema';
import { propertiesOf } from '../recipes/input-schema';
import type { Field } from '../ui/fields';

export interface Edits {
  readonly arguments?: unknown;
  readonly value?: unknown;
}

/** The controls for what a person may change in an approval. */
export interface Editor {
  readonly fields: readonly Field<Typed>[];
  readonly initial: Typed;
  /** Leaves out what was not changed, so that it is sent exactly as it was asked. */
  readonly read: (typed: Typed) => Edits;
}

const MAX_CONTROLS = 30;
const NO_EDITOR: Editor = { fields: [], initial: {}, read: () => ({}) };

function show(value: unknown): string {
  return typeof value === 'string' ? value : JSON.stringify(value, null, 2);
}

function kindOf(value: unknown): Field<Typed>['kind'] {
  if (typeof value === 'number') return 'number';
  if (typeof value !== 'string') return 'json';
  return value.length > 60 || /[\r\n]/.test(value) ? 'long' : undefined;
}

/** A text stays a text, whatever is typed into it. */
function readLike(original: unknown, text: string, field: string): unknown {
  if (text === show(original)) return original;
  if (typeof original === 'string') return text;
  if (!text.trim()) throw Refusal.at(field, 'This needs a value.');
  return typeof original === 'number' ? Number(text) : jsonAt(field, text);
}

function valueEditor({ value, schema }: ApprovalView): Editor {
  // With no value to start from, the person writes a text, unless a schema asks for something else.
  const original = value ?? (schema && schema.type !== 'string' ? null : '');
  const isText = typeof original === 'string';
  const initial = value === null ? '' : show(value);
  return {
    fields: [
      {
        name: 'value',
        label: 'Value',
        kind: isText ? 'long' : 'json',
        hint: `${isText ? '' : 'JSON. '}The run goes on with it as you leave it.`,
      },
    ],
    initial: { value: initial },
    read: ({ value: typed = initial }) =>
      typed === initial ? {} : { value: isText ? typed : jsonAt('value', String(typed) || 'null') },
  };
}

interface Argument {
  readonly field: string;
  readonly value: unknown;
  readonly hint?: string;
}

/** An object whose fields each get a control. A long integer is an object too, with `rawJSON`. */
function hasParts(value: unknown): value is Record<string, unknown> {
  return isObject(value) && Object.keys(value).length > 0 && !('rawJSON' in value);
}

/** Looks inside objects, since an imported tool has most of its arguments in `body`. */
function listArguments(
  given: Record<string, unknown>,
  schema: ApprovalView['schema'] | undefined,
  parent: string,
): Argument[] {
  const properties = new Map(propertiesOf(schema));
  return Object.entries(given).flatMap(([name, value]) => {
    const [field, property] = [`${parent}.${name}`, properties.get(name)];
    return hasParts(value)
      ? listArguments(value, property, field)
      : { field, value, hint: textOf(property?.description) || undefined };
  });
}

function readArguments(given: Record<string, unknown>, typed: Typed, parent: string): object {
  return Object.fromEntries(
    Object.entries(given).map(([name, value]) => {
      const field = `${parent}.${name}`;
      return [
        name,
        hasParts(value)
          ? readArguments(value, typed, field)
          : readLike(value, String(typed[field]), field),
      ];
    }),
  );
}

/** Undefined if the arguments are too many for a control each, or two would have one name. */
function argumentsEditor({ arguments: given, schema }: ApprovalView): Editor | undefined {
  if (!isObject(given)) return undefined;
  const all = listArguments(given, schema, 'arguments');
  const initial = Object.fromEntries(all.map(({ value, field }) => [field, show(value)]));
  if (all.length > MAX_CONTROLS || Object.keys(initial).length < all.length) return undefined;
  return {
    fields: all.map(({ field, value, hint }) => ({
      name: field,
      label: field.replace('arguments.', ''),
      kind: kindOf(value),
      hint,
    })),
    initial,
    read: (typed) =>
      all.every(({ field }) => typed[field] === initial[field])
        ? {}
        : { arguments: readArguments(given, typed, 'arguments') },
  };
}

/** For adding and removing arguments, which one control for each cannot do. */
const JSON_EDITOR: Editor = {
  fields: [{ name: 'arguments', label: 'Arguments', kind: 'json', required: true }],
  initial: {},
  read: (typed) => ({ arguments: objectAt('arguments', String(typed.arguments)) ?? {} }),
};

export function editorOf(approval: ApprovalView, asJson: boolean): Editor {
  const { kind, arguments: given } = approval;
  if (kind === 'step') return NO_EDITOR;
  if (kind === 'human') return valueEditor(approval);
  const byField = asJson ? undefined : argumentsEditor(approval);
  return byField ?? { ...JSON_EDITOR, initial: { arguments: pretty(given) } };
}
