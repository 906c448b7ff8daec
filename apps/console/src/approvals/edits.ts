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

function argumentsEditor(given: Record<string, unknown>, schema: ApprovalView['schema']): Editor {
  const properties = new Map(propertiesOf(schema));
  const all = Object.entries(given).map(([name, value]) => ({
    name,
    value,
    field: `arguments.${name}`,
  }));
  return {
    fields: all.map(({ name, value, field }) => ({
      name: field,
      label: name,
      kind: kindOf(value),
      hint: textOf(properties.get(name)?.description) || undefined,
    })),
    initial: Object.fromEntries(all.map(({ value, field }) => [field, show(value)])),
    read: (typed) =>
      all.every(({ value, field }) => typed[field] === show(value))
        ? {}
        : {
            arguments: Object.fromEntries(
              all.map(({ name, value, field }) => [
                name,
                readLike(value, String(typed[field]), field),
              ]),
            ),
          },
  };
}

/** For adding and removing arguments, which one control for each cannot do. */
const JSON_EDITOR: Editor = {
  fields: [{ name: 'arguments', label: 'Arguments', kind: 'json', required: true }],
  initial: {},
  read: (typed) => ({ arguments: objectAt('arguments', String(typed.arguments)) ?? {} }),
};

export function editorOf(approval: ApprovalView, asJson: boolean): Editor {
  const { kind, arguments: given, schema } = approval;
  if (kind === 'step') return NO_EDITOR;
  if (kind === 'human') return valueEditor(approval);
  return isObject(given) && !asJson
    ? argumentsEditor(given, schema)
    : { ...JSON_EDITOR, initial: { arguments: pretty(given) } };
}
