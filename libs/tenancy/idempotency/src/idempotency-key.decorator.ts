import { createParamDecorator } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { IdempotentRequest } from './idempotent-request.js';

/** The requests that hold an `Idempotency-Key` at this moment. */
export const idempotentRequests = new WeakMap<object, IdempotentRequest>();

/**
 * A text that is the same for every attempt at a request with an `Idempotency-Key`, or undefined.
 * Store it under a unique index with what the route creates, and not even a crash can create that
 * twice.
 */
export const IdempotencyKey = createParamDecorator((_data, execution) => {
  const attempt = idempotentRequests.get(execution.switchToHttp().getRequest<FastifyRequest>());
  return attempt && `request:${attempt.idempotencyKey}`;
});
