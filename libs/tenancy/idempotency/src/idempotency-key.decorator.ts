import { createParamDecorator } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { Attempt } from './attempt.js';

/** The requests that hold an `Idempotency-Key` at this moment. */
export const attempts = new WeakMap<object, Attempt>();

/**
 * A text that is the same for every attempt at a request with an `Idempotency-Key`, or undefined.
 * Store it under a unique index with what the route makes, and not even a crash can double that.
 */
export const Occasion = createParamDecorator((_data, execution) => {
  const attempt = attempts.get(execution.switchToHttp().getRequest<FastifyRequest>());
  return attempt && `request:${attempt.occasion}`;
});
