import 'reflect-metadata';
import type { Type } from '@nestjs/common';
import { ApiProperty, getSchemaPath } from '@nestjs/swagger';
import * as check from 'class-validator';
import { isRecord, withPlainNumbers } from '#platform/json';

interface Options {
  readonly description?: string;
  readonly optional?: boolean;
  readonly nullable?: boolean;
  /** Makes the field a list of such values. */
  readonly list?: { readonly min?: number; readonly max: number };
}

interface Range {
  readonly min: number;
  readonly max: number;
}

interface TextOptions extends Options, Range {
  readonly pattern?: { readonly test: RegExp; readonly meaning: string };
}

export interface FieldSpec extends Options {
  readonly schema: object;
  readonly rules: (each: check.ValidationOptions) => PropertyDecorator[];
  readonly nested?: Type<object>;
  /** For a union: picks the DTO of an object, or throws a 400 for the field at `path`. */
  readonly selectDto?: (value: Record<string, unknown>, path: string) => Type<object>;
  /** Converts a value to its type where that is safe, such as a number from a query string. */
  readonly convert?: (value: unknown) => unknown;
}

const FIELDS = Symbol('fields');

export function fieldsOf(dto: Type): ReadonlyMap<string, FieldSpec> | undefined {
  return Reflect.getMetadata(FIELDS, dto) as Map<string, FieldSpec> | undefined;
}

function rule(problem: string, test: (value: unknown) => boolean, each = {}): PropertyDecorator {
  const validator = { validate: test, defaultMessage: () => `$property ${problem}` };
  return check.ValidateBy({ name: problem, validator }, each);
}

function declare(spec: FieldSpec): PropertyDecorator {
  const { description, optional, nullable, list } = spec;
  const bounds = spec.selectDto ? {} : { minItems: list?.min, maxItems: list?.max };
  const schema = list ? { type: 'array', items: spec.schema, ...bounds } : spec.schema;
  const shape = spec.nested ? { type: spec.nested, isArray: list !== undefined } : schema;
  const decorators = [
    ApiProperty({ ...shape, description, nullable, required: !optional }),
    check.ValidateIf((_, value) => !(optional && value === undefined)),
    check.ValidateIf((_, value) => !(nullable && value === null)),
    rule('is required', (value) => value !== undefined),
    ...(list
      ? [check.IsArray(), check.ArrayMinSize(list.min ?? 0), check.ArrayMaxSize(list.max)]
      : []),
    ...spec.rules({ each: list !== undefined }),
  ];
  return (prototype, name) => {
    const dto = prototype.constructor as Type;
    Reflect.defineMetadata(FIELDS, new Map(fieldsOf(dto)).set(String(name), spec), dto);
    for (const decorate of decorators) decorate(prototype, name);
  };
}

function numeric(type: 'integer' | 'number', { min, max, ...rest }: Options & Range): FieldSpec {
  const isNumeral = (value: unknown): boolean =>
    typeof value === 'string' && /^-?\d+(\.\d+)?$/.test(value);
  return {
    ...rest,
    schema: { type, minimum: min, maximum: max },
    convert: (value) => (isNumeral(value) ? Number(value) : withPlainNumbers(value)),
    rules: (each) => [
      type === 'integer' ? check.IsInt(each) : rule('must be a number', Number.isFinite, each),
      check.Min(min, each),
      check.Max(max, each),
    ],
  };
}

/** Postgres cannot store NUL, and half a surrogate pair is no character. */
function isStorable(value: unknown): boolean {
  return typeof value === 'string' && !value.includes('\0') && value.isWellFormed();
}

function isDay(value: unknown): boolean {
  return /^[1-9]\d{3}-\d\d-\d\d$/.test(String(value)) && check.isISO8601(value, { strict: true });
}

/** Whether it is a moment in ISO 8601, with its offset. */
export function isTimestamp(value: unknown): value is string {
  const time = /^T\d\d:\d\d(:\d\d(\.\d{1,9})?)?(Z|[+-]\d\d:\d\d)$/;
  return typeof value === 'string' && isDay(value.slice(0, 10)) && time.test(value.slice(10));
}

/**
 * Declares a field of a DTO once, for both class-validator and the OpenAPI document. It stands in
 * for class-transformer, which would round long numbers and copy tenants' JSON.
 */
export const Field = {
  text: ({ min, max, pattern, ...rest }: TextOptions): PropertyDecorator =>
    declare({
      ...rest,
      schema: { type: 'string', minLength: min, maxLength: max, pattern: pattern?.test.source },
      rules: (each) => [
        check.IsString(each),
        rule('must not hold NUL or half a surrogate pair', isStorable, each),
        rule('must not be blank', (text) => min === 0 || String(text).trim() !== '', each),
        check.Length(min, max, each),
        ...(pattern
          ? [check.Matches(pattern.test, { ...each, message: `$property must ${pattern.meaning}` })]
          : []),
      ],
    }),

  integer: (options: Options & Range): PropertyDecorator => declare(numeric('integer', options)),

  number: (options: Options & Range): PropertyDecorator => declare(numeric('number', options)),

  id: (options: Options = {}): PropertyDecorator =>
    Field.integer({ ...options, min: 1, max: 2 ** 31 - 1 }),

  boolean: (options: Options = {}): PropertyDecorator =>
    declare({
      ...options,
      schema: { type: 'boolean' },
      convert: (value) => (value === 'true' || value === 'false' ? value === 'true' : value),
      rules: (each) => [check.IsBoolean(each)],
    }),

  oneOf: (choices: readonly string[], options: Options = {}): PropertyDecorator =>
    declare({
      ...options,
      schema: { type: 'string', enum: choices },
      rules: (each) => [check.IsIn(choices, each)],
    }),

  /** An object whose keys are the caller's own. */
  record: (options: Options = {}): PropertyDecorator =>
    declare({
      ...options,
      schema: { type: 'object', additionalProperties: true },
      convert: withPlainNumbers,
      rules: (each) => [rule('must be an object', isRecord, each)],
    }),

  /** Any JSON value, exactly as sent: a long number arrives as an `ExactNumber`. */
  json: (options: Options = {}): PropertyDecorator =>
    declare({ ...options, schema: ANY_JSON, rules: () => [] }),

  /** A moment in ISO 8601, with its offset. It arrives as a `Date`. */
  time: (options: Options = {}): PropertyDecorator =>
    declare({
      ...options,
      schema: { type: 'string', format: 'date-time' },
      convert: (value) => (isTimestamp(value) ? new Date(value) : value),
      rules: (each) => [rule('must be a time such as 2030-01-31T09:00:00Z', check.isDate, each)],
    }),

  /** A calendar day. It stays text. */
  day: (options: Options = {}): PropertyDecorator =>
    declare({
      ...options,
      schema: { type: 'string', format: 'date' },
      rules: (each) => [rule('must be a day such as 2030-01-31', isDay, each)],
    }),

  /** With `shorthand`, a plain text stands for an object with only that field. */
  nested: (
    dto: Type<object>,
    {
      shorthand,
      convert,
      ...options
    }: Options & Pick<FieldSpec, 'convert'> & { readonly shorthand?: string } = {},
  ): PropertyDecorator =>
    declare({
      ...options,
      convert:
        convert ??
        ((value) => (shorthand && typeof value === 'string' ? { [shorthand]: value } : value)),
      schema: {},
      nested: dto,
      rules: (each) => [rule('must be an object', isRecord, each), check.ValidateNested()],
    }),

  /** One of several DTOs. A controller must name them in `@ApiExtraModels`. */
  union: (
    dtos: readonly Type<object>[],
    selectDto: FieldSpec['selectDto'],
    options: Options = {},
  ): PropertyDecorator =>
    declare({
      ...options,
      selectDto,
      schema: oneOfSchema(dtos),
      rules: (each) => [rule('must be an object', isRecord, each), check.ValidateNested()],
    }),
};

export function oneOfSchema(dtos: readonly Type<object>[]): { oneOf: { $ref: string }[] } {
  return { oneOf: dtos.map((dto) => ({ $ref: getSchemaPath(dto) })) };
}

export const ANY_JSON = {
  oneOf: [
    { type: 'object', additionalProperties: true, nullable: true },
    { type: 'array', items: {} },
    ...['string', 'number', 'boolean'].map((type) => ({ type })),
  ],
};

/** The DTO of a `PUT`: the same fields, each optional and with no default. */
export function partialOf<Dto extends object>(dto: Type<Dto>): Type<Partial<Dto>> {
  // eslint-disable-next-line @typescript-eslint/no-extraneous-class -- its fields are added below
  class PartialDto {}
  for (const [name, spec] of fieldsOf(dto) ?? []) {
    declare({ ...spec, optional: true })(PartialDto.prototype, name);
  }
  return PartialDto;
}
