import type { PipeTransform } from '@nestjs/common';
import { notFound } from './api-error.js';

const MAX_ID = 2 ** 31 - 1;

/** Parses an integer id in a path. Anything else names no resource, so it is a 404. */
export class IdPipe implements PipeTransform<string, number> {
  constructor(private readonly kind: string) {}

  transform(text: string): number {
    if (!/^\d+$/.test(text) || Number(text) > MAX_ID) throw notFound(this.kind, text);
    return Number(text);
  }
}
