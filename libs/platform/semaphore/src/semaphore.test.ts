import { setImmediate as nextTurn } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Pacer } from './pacer.js';
import { KeyedSemaphore } from './semaphore.js';

it("runs each key's tasks in order and at most so many at once, also when some fail", async () => {
  const tasks = fc.array(fc.record({ key: fc.constantFrom('a', 'b'), fails: fc.boolean() }));
  await fc.assert(
    fc.asyncProperty(fc.integer({ min: 1, max: 3 }), tasks, async (size, list) => {
      const semaphore = new KeyedSemaphore(size);
      const [running, started, peaks] = [{ a: 0, b: 0 }, { a: [], b: [] }, [0]];
      const outcomes = await Promise.allSettled(
        list.map(({ key, fails }, index) =>
          semaphore.run(key, async () => {
            started[key].push(index);
            peaks.push(++running[key]);
            await nextTurn();
            running[key]--;
            if (fails) throw new Error('scripted');
          }),
        ),
      );

      expect(Math.max(...peaks)).toBeLessThanOrEqual(size);
      expect(started.a).toEqual(started.a.toSorted((x, y) => x - y));
      expect(outcomes.map(({ status }) => status === 'rejected')).toEqual(
        list.map(({ fails }) => fails),
      );
    }),
  );
});

it("lets other work in between two of a key's costly pieces", async () => {
  const [pacer, order] = [new Pacer(), []];
  const costly = () => {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
    order.push('costly');
  };

  await Promise.all([
    pacer.run('a', costly),
    pacer.run('a', costly),
    new Promise((resolve) => setTimeout(() => resolve(order.push('other')))),
  ]);

  expect(order).toEqual(['costly', 'other', 'costly']);
});
