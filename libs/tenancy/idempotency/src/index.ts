export { IdempotencyKey } from './idempotency-key.decorator.js';
export { IdempotencyHook, REPLAYED } from './idempotency.hook.js';
export { IdempotencyModule } from './idempotency.module.js';
