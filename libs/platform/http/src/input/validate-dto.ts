import type { Type } from '@nestjs/common';
import { getMetadataStorage, validateSync, type ValidationError } from 'class-validator';
import { isRecord } from '#platform/json';
import { ApiError, invalidRequest } from '../api-error.js';
import { fieldsOf, type FieldSpec } from './fields.js';

const MAX_DETAILS = 20;

// class-validator searches every DTO in the process for a class's rules, on each validation. They
// never change, and we use no groups, so each class's are looked up once.
const storage = getMetadataStorage();
const findRules = storage.getTargetValidationMetadatas.bind(storage);
const rulesOfDto = new Map<unknown, ReturnType<typeof findRules>>();
storage.getTargetValidationMetadatas = (dto, ...options) => {
  const rules = rulesOfDto.get(dto) ?? findRules(dto, ...options);
  rulesOfDto.set(dto, rules);
  return rules;
};

interface FieldError {
  readonly field: string;
  readonly message: string;
}

function pathTo(parent: string, key: string): string {
  if (/^\d+$/.test(key)) return `${parent}[${key}]`;
  return parent ? `${parent}.${key}` : key;
}

function convertField(spec: FieldSpec, value: unknown, path: string): unknown {
  const one = (item: unknown, at: string): unknown => {
    const given = spec.convert ? spec.convert(item) : item;
    if (!isRecord(given)) return given;
    const dto = spec.nested ?? spec.selectDto?.(given, at);
    return dto ? instantiateDto(dto, given, at) : given;
  };
  if (!spec.list || !Array.isArray(value)) return one(value, path);
  if (value.length > spec.list.max) {
    throw invalidRequest(path, `must have at most ${spec.list.max} items`);
  }
  return value.map((item, index) => one(item, `${path}[${index}]`));
}

function instantiateDto<Dto extends object>(dto: Type<Dto>, plain: object, path: string): Dto {
  const fields = fieldsOf(dto) ?? new Map<string, FieldSpec>();
  const instance = new dto();
  for (const [name, value] of Object.entries(plain)) {
    const spec = fields.get(name);
    if (!spec) {
      const known = [...fields.keys()].join(', ');
      throw invalidRequest(pathTo(path, name.slice(0, 100)), `is not a known field. Use: ${known}`);
    }
    Reflect.set(instance, name, convertField(spec, value, pathTo(path, name)));
  }
  // Leaves only what was given or has a default, so that a DTO can be spread over stored values.
  for (const [name, value] of Object.entries(instance)) {
    if (value === undefined) Reflect.deleteProperty(instance, name);
  }
  return instance;
}

function toFieldErrors(errors: ValidationError[], parent: string): FieldError[] {
  return errors.flatMap(({ property, constraints, children }) => {
    const field = pathTo(parent, property);
    const [message] = Object.values(constraints ?? {});
    if (message === undefined) return toFieldErrors(children ?? [], field);
    return { field, message: `${message.replace(new RegExp(`\\b${property}\\b`), field)}.` };
  });
}

/** Returns `plain` as an instance of `dto`, or throws a 400 that names the field, under `path`. */
export function validateDto<Dto extends object>(dto: Type<Dto>, plain: unknown, path = ''): Dto {
  if (!isRecord(plain)) throw invalidRequest(path || 'body', 'must be a JSON object');
  const instance = instantiateDto(dto, plain, path);
  const details = toFieldErrors(validateSync(instance, { stopAtFirstError: true }), path);
  const [first] = details;
  if (!first) return instance;
  throw new ApiError('invalid_request', first.message, {
    param: first.field,
    details: details.slice(0, MAX_DETAILS),
  });
}

/**
 * For a body that is passed on: it checks only the fields that `dto` has, and treats null as
 * absent.
 */
export function validateKnownFields<Dto extends object>(
  dto: Type<Dto>,
  plain: unknown,
  path = '',
): Dto {
  if (!isRecord(plain)) return validateDto(dto, plain, path);
  const known = [...(fieldsOf(dto)?.keys() ?? [])].filter((name) => (plain[name] ?? null) !== null);
  return validateDto(dto, Object.fromEntries(known.map((name) => [name, plain[name]])), path);
}
