import type { ArgumentMetadata, PipeTransform } from '@nestjs/common';
import { fieldsOf } from './fields.js';
import { parseJsonBody } from './json-body.js';
import { validated } from './validated.js';

/**
 * Turns a body or query into the DTO that the route declares. Bodies arrive as bytes and are parsed
 * only here, after the guard: strangers cost no parsing, and webhooks can check their signatures.
 */
export class InputPipe implements PipeTransform {
  transform(value: unknown, { type, metatype }: ArgumentMetadata): unknown {
    if (!metatype || !fieldsOf(metatype)) return value;
    if (type === 'body') return validated(metatype, parseJsonBody(value as Buffer | undefined));
    // `workspace_id` belongs to the guard, on every route.
    const given = Object.entries(value as object).filter(([name]) => name !== 'workspace_id');
    return validated(metatype, Object.fromEntries(given));
  }
}
