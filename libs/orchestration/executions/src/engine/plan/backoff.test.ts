import fc from 'fast-check';
import { expect, it } from 'vitest';
import { backoffAfter } from './backoff.js';

it.each([
  ['exponential', [1000, 2000, 4000, 8000]],
  ['linear', [1000, 2000, 3000, 4000]],
  ['fixed', [1000, 1000, 1000, 1000]],
])('waits by the %s rule', (backoff_strategy, waits) => {
  const settings = { backoff_strategy, retry_delay: 1000 };
  expect([1, 2, 3, 4].map((failures) => backoffAfter(failures, settings, 0))).toEqual(waits);
});

it('adds up to a quarter in jitter, and never undercuts Retry-After', () => {
  const random = fc.double({ min: 0, max: 1, noNaN: true });
  fc.assert(
    fc.property(fc.nat(60_000), fc.nat(60_000), random, (retry_delay, retryAfter, jitter) => {
      const least = Math.max(retry_delay, retryAfter);
      const wait = backoffAfter(1, { backoff_strategy: 'fixed', retry_delay }, jitter, retryAfter);
      return wait >= least && wait <= Math.ceil(least * 1.25);
    }),
  );
});
