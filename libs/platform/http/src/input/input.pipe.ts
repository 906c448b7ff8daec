import type { ArgumentMetadata, PipeTransform } from '@nestjs/common';
import { fieldsOf } from './fields.js';
import { parseJsonBody } from './json-body.js';
import { validateDto } from './validate-dto.js';

/**
 * Turns a body or query into the DTO that the route declares. Nest's own pipe needs a parsed body.
 * Here bodies are parsed after the guard, so strangers cost no parsing and webhooks keep their raw
 * bytes.
 */
export class ValidationPipe implements PipeTransform {
  transform(value: unknown, { type, metatype }: ArgumentMetadata): unknown {
    if (!metatype || !fieldsOf(metatype)) return value;
    if (type === 'body') return validateDto(metatype, parseJsonBody(value as Buffer | undefined));
    // `workspace_id` belongs to the guard, on every route.
    const given = Object.entries(value as object).filter(([name]) => name !== 'workspace_id');
    return validateDto(metatype, Object.fromEntries(given));
  }
}
