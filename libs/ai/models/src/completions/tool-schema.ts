import { isRecord, textAt, valueAt } from '#platform/json';
import { type JsonObject, toRecords } from './chunks.js';
import { withoutFields } from './provider-data.js';

const REFUSED_AT_TOP = ['anyOf', 'oneOf', 'allOf', 'enum', 'const', 'not', '$ref'];
/** Bounds the work for a schema that refers to itself. */
const MAX_BRANCHES = 200;

interface ObjectShape {
  readonly properties: [string, unknown][];
  readonly required: unknown[];
}

function shapeOf(schema: JsonObject, root: JsonObject, budget: { left: number }): ObjectShape {
  if (budget.left-- <= 0) return { properties: [], required: [] };
  const shapesOf = (branches: unknown): ObjectShape[] =>
    toRecords(branches).map((branch) => shapeOf(branch, root, budget));
  const reference = textAt(schema, '$ref');
  const target = reference.startsWith('#/') && valueAt(root, reference.split('/').slice(1));
  const always = [...shapesOf(schema.allOf), ...shapesOf([target])];
  const choices = [shapesOf(schema.anyOf), shapesOf(schema.oneOf)];
  return {
    properties: [
      ...Object.entries(isRecord(schema.properties) ? schema.properties : {}),
      ...[...always, ...choices.flat()].flatMap(({ properties }) => properties),
    ],
    required: [
      ...(Array.isArray(schema.required) ? (schema.required as unknown[]) : []),
      ...always.flatMap(({ required }) => required),
      ...choices.flatMap(([first, ...others]) =>
        (first?.required ?? []).filter((name) =>
          others.every((one) => one.required.includes(name)),
        ),
      ),
    ],
  };
}

/**
 * Providers take only a plain object at the top of a tool's schema. This merges the branches of a
 * union into one object, and describes the rules that it had to leave out.
 */
export function toObjectSchema(schema: JsonObject): JsonObject {
  const refused = REFUSED_AT_TOP.filter((keyword) => keyword in schema);
  if (refused.length === 0) return schema.type ? schema : { type: 'object', ...schema };
  const { properties, required } = shapeOf(schema, schema, { left: MAX_BRANCHES });
  const variants = new Map<string, Map<string, unknown>>();
  for (const [name, variant] of properties) {
    const known = variants.get(name) ?? new Map<string, unknown>();
    variants.set(name, known.set(JSON.stringify(variant), variant));
  }
  const merged = [...variants].map(([name, known]): [string, unknown] => {
    const anyOf = [...known.values()];
    return [name, anyOf.length === 1 ? anyOf[0] : { anyOf }];
  });
  const rules = JSON.stringify(Object.fromEntries(refused.map((name) => [name, schema[name]])));
  return {
    ...withoutFields(schema, REFUSED_AT_TOP),
    type: 'object',
    description: `${textAt(schema, 'description')} The arguments must match ${rules}`.trim(),
    properties: Object.fromEntries(merged),
    required: [...new Set(required)],
  };
}
