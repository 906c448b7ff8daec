import { isRecord, textAt } from '#platform/json';
import { DescriptionError, OpenApiDescription } from './description.js';

/** A schema goes to the model with every call, so a larger one loses its deepest levels. */
const MAX_SCHEMA_CHARACTERS = 12_000;
const MAX_NODES = 3000;
const MAX_CHOICES = 100;
/** From the most detail to the least. */
const DETAIL_LEVELS = [
  { depth: 10, text: 300 },
  { depth: 5, text: 150 },
  { depth: 3, text: 100 },
  { depth: 2, text: 60 },
  { depth: 2, text: 0 },
  { depth: 1, text: 0 },
  { depth: 0, text: 0 },
];
const TYPES = ['string', 'number', 'integer', 'boolean', 'object', 'array', 'null'];
const BOUNDS = ['minimum', 'maximum', 'minLength', 'maxLength', 'minItems', 'maxItems'];

type Schema = Record<string, unknown>;

class TooLargeError extends Error {}

export function clip(text: unknown, characters: number): string {
  return typeof text === 'string'
    ? text.trim().slice(0, characters).replaceAll('\0', '').toWellFormed()
    : '';
}

/** The keywords that hold no other schema. Any that is left out only makes the schema take more. */
function plainKeywordsOf(schema: Schema, characters: number): Schema {
  const types = [schema.type, schema.nullable === true && schema.type && 'null']
    .flat()
    .filter((type) => TYPES.includes(type as string));
  const choices = 'const' in schema ? [schema.const] : schema.enum;
  const format =
    typeof schema.format === 'string' && schema.type === 'string'
      ? ` (${clip(schema.format, 30)})`
      : '';
  const description = (clip(schema.description, characters) + format).trim();
  const isListed = Array.isArray(choices) && choices.length > 0 && choices.length <= MAX_CHOICES;
  return {
    ...(types.length > 0 && { type: types.length > 1 ? [...new Set(types)] : types[0] }),
    ...(description && { description }),
    ...(isListed && {
      enum: [
        ...new Set<unknown>(schema.nullable === true ? [...(choices as unknown[]), null] : choices),
      ],
    }),
    ...Object.fromEntries(
      BOUNDS.filter((name) => Number.isFinite(schema[name])).map((name) => [name, schema[name]]),
    ),
  };
}

/** Writes a schema out without its references, to one level of detail. */
class SchemaInliner {
  isCircular = false;
  isShortened = false;
  private nodes = 0;

  constructor(
    private readonly description: OpenApiDescription,
    private readonly detail: (typeof DETAIL_LEVELS)[number],
  ) {}

  /** `open` holds the references that are being written out further up. */
  inline(node: unknown, depth: number, open: readonly string[]): Schema {
    if (++this.nodes > MAX_NODES || open.length > MAX_CHOICES) throw new TooLargeError();
    const schema = this.description.resolve(node);
    const reference = textAt(node, '$ref');
    const plain = plainKeywordsOf(schema, this.detail.text);
    if (reference && open.includes(reference)) {
      this.isCircular = true;
      return plain;
    }
    const inside = [...open, reference];
    const inlineEach = (list: unknown): Schema[] | undefined =>
      Array.isArray(list) && list.length > 0
        ? list.map((part) => this.inline(part, depth, inside))
        : undefined;
    const isDeepest = depth > this.detail.depth;
    this.isShortened ||=
      isDeepest && ['properties', 'items', 'allOf', 'anyOf', 'oneOf'].some((name) => schema[name]);
    if (isDeepest) return plain;
    return {
      ...plain,
      ...this.inlineProperties(schema, depth + 1, inside),
      items: isRecord(schema.items) ? this.inline(schema.items, depth + 1, inside) : undefined,
      allOf: inlineEach(schema.allOf),
      // Once details are left out, a value may match several choices, which `oneOf` would refuse.
      anyOf: inlineEach(schema.anyOf ?? schema.oneOf),
    };
  }

  private inlineProperties(
    { properties, required }: Schema,
    depth: number,
    open: readonly string[],
  ): Schema {
    if (!isRecord(properties)) return {};
    const writable = Object.entries(properties).filter(
      ([, property]) => this.description.resolve(property).readOnly !== true,
    );
    const needed = writable
      .map(([name]) => name)
      .filter((name) => Array.isArray(required) && required.includes(name));
    return {
      properties: Object.fromEntries(
        writable.map(([name, property]) => [name, this.inline(property, depth, open)]),
      ),
      required: needed.length > 0 ? needed : undefined,
    };
  }
}

/** A tool's `input_schema`, with as much detail as fits. */
export function inlineSchema(
  description: OpenApiDescription,
  root: Schema,
): { schema: Schema; isCircular: boolean; isShortened: boolean } {
  for (const detail of DETAIL_LEVELS) {
    const inliner = new SchemaInliner(description, detail);
    try {
      const text = JSON.stringify(inliner.inline(root, 0, []));
      const { isCircular, isShortened } = inliner;
      if (text.length <= MAX_SCHEMA_CHARACTERS)
        return { schema: JSON.parse(text) as Schema, isCircular, isShortened };
    } catch (error) {
      if (!(error instanceof TooLargeError)) throw error;
    }
  }
  throw new DescriptionError('has too many parameters for a model');
}
