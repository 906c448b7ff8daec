import { isObject, type Json, jsonAt, pretty, textOf } from '../api/json';
import type { Field } from '../ui/fields';
import { sentence } from '../ui/format';
import { textsIn } from './steps/kinds';

type Schema = Record<string, unknown>;
export type Typed = Record<string, string>;

export function propertiesOf(schema: Schema | null | undefined): [string, Schema][] {
  const properties = isObject(schema?.properties) ? schema.properties : {};
  return Object.entries(properties).map(([name, property]) => [
    name,
    isObject(property) ? property : {},
  ]);
}

function isText(property: Schema): boolean {
  return property.type === 'string' && !Array.isArray(property.enum);
}

/** Every control holds text: a string as it is, and any other value as its JSON. */
export function fieldsOf(schema: Schema): Field<Typed>[] {
  return propertiesOf(schema).map(([name, property]) => {
    const field = {
      name,
      label: textOf(property.title) || sentence(name),
      hint: textOf(property.description) || undefined,
      required: Array.isArray(schema.required) && schema.required.includes(name),
    };
    const values: unknown = property.enum ?? (property.type === 'boolean' && [true, false]);
    if (Array.isArray(values)) {
      const choices = values.map((value) => ({
        value: pretty(value),
        label: textOf(value) || pretty(value),
      }));
      return { ...field, choices: [{ value: '', label: 'Choose…' }, ...choices] };
    }
    if (isText(property)) return { ...field, kind: property.format ? undefined : 'long' };
    return {
      ...field,
      kind: ['number', 'integer'].includes(textOf(property.type)) ? 'number' : 'json',
    };
  });
}

export function defaultsOf(schema: Schema): Typed {
  return Object.fromEntries(
    propertiesOf(schema).map(([name, property]) => [
      name,
      isText(property) ? textOf(property.default) : pretty(property.default),
    ]),
  );
}

export function inputOf(schema: Schema, typed: Typed, prefix = 'input_data.'): Json {
  return Object.fromEntries(
    propertiesOf(schema)
      .filter(([name]) => typed[name])
      .map(([name, property]) => [
        name,
        isText(property) ? typed[name] : jsonAt(prefix + name, typed[name] ?? ''),
      ]),
  );
}

const SAMPLES: Record<string, Json> = {
  number: 1,
  integer: 1,
  boolean: true,
  array: [],
  object: {},
};

/** As they are saved, or as the editor holds them. */
type Steps = readonly object[];

/** An input for a recipe that declares none, made of the paths that its templates name. */
export function inputNamedIn(steps: Steps): Schema | undefined {
  const paths = textsIn(steps).flatMap((text) => [...text.matchAll(/\{input\.([\w.-]+)}/g)]);
  const nested = (all: string[][]): Schema =>
    Object.fromEntries(
      all.map(([name = '']) => {
        const below = all.filter((path) => path[0] === name && path.length > 1);
        return [name, below.length > 0 ? nested(below.map((path) => path.slice(1))) : 'text'];
      }),
    );
  return paths.length > 0 ? nested(paths.map(([, path = '']) => path.split('.'))) : undefined;
}

export function curlLine(url: string, schema: Schema | null | undefined, steps: Steps): string {
  const sample = propertiesOf(schema).map(([name, property]): [string, unknown] => {
    const first: unknown = Array.isArray(property.enum) ? property.enum[0] : undefined;
    return [name, property.default ?? first ?? SAMPLES[textOf(property.type)] ?? 'text'];
  });
  const input = { ...inputNamedIn(steps), ...Object.fromEntries(sample) };
  const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;
  return `curl ${quoted(`${url}?wait=30`)} -H 'Content-Type: application/json' -d ${quoted(JSON.stringify(input))}`;
}
