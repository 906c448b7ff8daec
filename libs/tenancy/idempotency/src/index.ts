export { Occasion } from './idempotency-key.decorator.js';
export { Idempotency, REPLAYED } from './idempotency.js';
export { IdempotencyModule } from './idempotency.module.js';
