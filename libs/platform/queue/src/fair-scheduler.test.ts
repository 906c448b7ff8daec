import fc from 'fast-check';
import { expect, it } from 'vitest';
import { FairScheduler } from './fair-scheduler.js';

it('keeps to its size without extra slots, and gives no workspace its last tenth', () => {
  const action = fc.tuple(
    fc.constantFrom('join', 'take', 'release'),
    fc.constantFrom('a', 'b', 'c'),
  );
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 40 }),
      fc.array(action, { maxLength: 150, size: 'max' }),
      (size, actions) => {
        const slots = new FairScheduler(size, undefined, 0);
        const used = { a: 0, b: 0, c: 0 };
        for (const [what, id] of actions) {
          if (what === 'join') slots.markWaiting(id);
          if (what === 'take' && slots.tryTakeSlot(id)) used[id]++;
          if (what === 'release' && used[id] > 0) {
            slots.release(id, 1);
            used[id]--;
          }
          for (const { workspaceId, count } of slots.grantSlots()) used[workspaceId] += count;
          expect(used.a + used.b + used.c).toBeLessThanOrEqual(size);
          expect(used[id]).toBeLessThanOrEqual(Math.ceil(size * 0.9));
        }
      },
    ),
  );
});

it('gives a freed slot to each waiting workspace in turn', () => {
  const slots = new FairScheduler(1, 1, 0);
  for (const id of ['a', 'b', 'c']) slots.markWaiting(id);

  const order = Array.from({ length: 6 }, () => {
    const [{ workspaceId }] = slots.grantSlots();
    slots.markWaiting(workspaceId);
    slots.release(workspaceId, 1);
    return workspaceId;
  });

  expect(order.join('')).toBe('abcabc');
});

it('has a slot for the next workspace, however many others never release theirs', () => {
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 40 }),
      fc.integer({ min: 1, max: 100 }),
      (size, stuck) => {
        const slots = new FairScheduler(size);
        let used = 0;
        for (let id = 0; id < stuck; id++) while (slots.tryTakeSlot(`stuck ${id}`)) used++;
        slots.markWaiting('next');

        expect(slots.grantSlots()).toMatchObject([{ workspaceId: 'next' }]);
        expect(used).toBeLessThan(size + stuck);
      },
    ),
  );
});
