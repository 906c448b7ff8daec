import { expect, it } from 'vitest';
import { ModelError } from '../model-error.js';
import { CircuitBreakers } from './circuit-breakers.js';

function breakers() {
  const clock = { now: 1 };
  const circuits = new CircuitBreakers(() => clock.now);
  const call = (status, name = 'a') =>
    circuits
      .callUnlessOpen(name, 3, async () => {
        if (status === 200) return { code: 'ok' };
        throw new ModelError('failed', '', { status, transient: status >= 429 });
      })
      .catch((error) => error);
  const codes = async (...statuses) => {
    const seen = [];
    for (const status of statuses) seen.push((await call(status)).code);
    return seen;
  };
  return { clock, call, codes };
}

it('opens only after outages in a row, and only for its own name', async () => {
  const { call, codes } = breakers();

  expect(await codes(500, 500, 200, 500, 429, 400, 500, 500)).not.toContain('circuit_open');
  expect((await call(200)).code).toBe('circuit_open');
  expect((await call(200, 'b')).code).toBe('ok');
});

it('doubles its pause up to 30 s, once for a burst, and closes on a success', async () => {
  const { clock, call, codes } = breakers();

  for (const pause of [2000, 4000, 8000, 16_000, 30_000, 30_000]) {
    await Promise.all(Array.from({ length: 10 }, () => call(503)));
    expect(await call(200)).toMatchObject({ transient: true, retryAfterMs: pause });
    clock.now += pause;
  }
  expect(await codes(200, 500, 200)).toEqual(['ok', 'failed', 'ok']);
});
