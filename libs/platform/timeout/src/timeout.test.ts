import { getEventListeners } from 'node:events';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { Timeout } from './timeout.js';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

it('aborts with its reason when the time is up, counted from the last restart', () => {
  const timeout = new Timeout(100);
  vi.advanceTimersByTime(99);
  timeout.restart(50, () => new Error('idle'));
  vi.advanceTimersByTime(49);
  expect(timeout.signal.aborted).toBe(false);

  vi.advanceTimersByTime(1);
  expect([timeout.expired, timeout.signal.reason.message]).toEqual([true, 'idle']);
});

it("passes on its parent's reason, whenever that aborts, and has then not expired", () => {
  const parent = new AbortController();
  const early = new Timeout(100, { parent: parent.signal });
  parent.abort('cancelled');
  const late = new Timeout(100, { parent: parent.signal });
  vi.advanceTimersByTime(100);

  for (const { signal, expired } of [early, late]) {
    expect([signal.reason, expired]).toEqual(['cancelled', false]);
  }
});

it('leaves no timer and no listener behind', () => {
  const { signal } = new AbortController();
  new Timeout(100, { parent: signal })[Symbol.dispose]();

  expect([vi.getTimerCount(), getEventListeners(signal, 'abort')]).toEqual([0, []]);
});

it('stops waiting for work that never ends', async () => {
  const waiting = new Timeout(100).race(new Promise(() => {}));
  vi.advanceTimersByTime(100);

  await expect(waiting).rejects.toMatchObject({ name: 'TimeoutError' });
});
