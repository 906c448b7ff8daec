import { isRecord, parseJson, valueAt } from '#platform/json';

type Schema = Record<string, unknown>;

const NUMBER = /^([+-]?)(\d*)(?:\.(\d*))?(e[+-]?\d{1,2})?$/i;
const BOOLEANS = new Map([
  ...['true', 'on', 'yes', '1'].map((word) => [word, true] as const),
  ...['false', 'off', 'no', '0'].map((word) => [word, false] as const),
]);
/** For one field, since references can form a circle. */
const MAX_SUBSCHEMAS = 50;

/** `schema` and what it includes through `$ref`, `allOf`, `anyOf` and `oneOf`. */
function subschemasOf(schemas: readonly unknown[], root: Schema): Schema[] {
  const found = new Set(schemas.filter(isRecord));
  for (const { $ref, allOf, anyOf, oneOf } of found) {
    const isLocal = typeof $ref === 'string' && $ref.startsWith('#/');
    const target = isLocal ? valueAt(root, $ref.slice(2).split('/')) : undefined;
    for (const part of [target, allOf, anyOf, oneOf].flat()) {
      if (found.size >= MAX_SUBSCHEMAS) return [...found];
      if (isRecord(part)) found.add(part);
    }
  }
  return [...found];
}

function typesOf(schemas: readonly Schema[]): Set<unknown> {
  return new Set(
    schemas.flatMap(({ type, enum: choices, const: only }) => {
      const values: unknown[] = [choices ?? only ?? []].flat();
      return type === undefined ? values.map((value) => typeof value) : [type].flat();
    }),
  );
}

/** Goes through JSON's own form, so that a long number keeps its digits. */
function toNumber(text: string): unknown {
  const [, sign, whole = '', fraction = '', exponent = ''] = NUMBER.exec(text) ?? [];
  if (whole === '' && fraction === '') return undefined;
  const digits = `${whole.replace(/^0+/, '') || '0'}${fraction && `.${fraction}`}`;
  return parseJson(`${sign === '-' ? '-' : ''}${digits}${exponent}`);
}

/** Undefined for a field that was left blank. What does not fit stays, for `inputs` to refuse. */
function convert(
  value: unknown,
  schemas: readonly Schema[],
  root: Schema,
  isItem = false,
): unknown {
  const types = typesOf(schemas);
  if (typeof value === 'string' && types.has('string')) return value;
  if (types.has('array') && !isItem) {
    const items = subschemasOf(
      schemas.map((schema) => schema.items),
      root,
    );
    const isAllowedAlone = isRecord(value) && types.has('object');
    if (isAllowedAlone) return value;
    const converted = [value].flat().map((item) => convert(item, items, root, true));
    return converted.filter((item) => item !== undefined);
  }
  const isNumeric = types.has('number') || types.has('integer');
  if (!isNumeric && !types.has('boolean')) return value;
  // Web frameworks send a hidden "0" before a checkbox, so a ticked one has two values.
  const isCheckbox = Array.isArray(value) && value.length === 2 && types.has('boolean');
  const given: unknown = isCheckbox ? readCheckbox(value) : value;
  if (typeof given !== 'string') return given;
  const text = given.trim();
  if (text === '') return undefined;
  const boolean = types.has('boolean') ? BOOLEANS.get(text.toLowerCase()) : undefined;
  return (isNumeric ? toNumber(text) : undefined) ?? boolean ?? value;
}

/** True for a pair of one true and one false value, in either order. */
function readCheckbox(pair: readonly unknown[]): unknown {
  const read = pair.map((one) => typeof one === 'string' && BOOLEANS.get(one.toLowerCase()));
  const isTicked = pair.every((one) => typeof one === 'string') && read.includes(true);
  return isTicked && read.includes(false) ? true : pair;
}

/** A form has only text. This gives its fields the types that the recipe's `inputs` declares. */
export function withDeclaredTypes(fields: Record<string, unknown>, inputs: Schema): object {
  const objects = subschemasOf([inputs], inputs);
  const typed = Object.entries(fields).map(([name, value]) => {
    const declared = objects.map((schema) => valueAt(schema, ['properties', name]));
    return [name, convert(value, subschemasOf(declared, inputs), inputs)] as const;
  });
  return Object.fromEntries(typed.filter(([, value]) => value !== undefined));
}
