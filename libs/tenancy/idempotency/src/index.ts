export { Idempotency, Occasion, REPLAYED } from './idempotency.js';
export { IdempotencyModule } from './idempotency.module.js';
