import fc from 'fast-check';
import { expect, it } from 'vitest';
import { TopSearchHits } from '../search-hit.js';
import { fuseRankings } from './fusion.js';
import { knapsack } from './knapsack.js';

const sum = (items, name) => items.reduce((total, item) => total + item[name], 0);

it('packs as much value as trying every subset does', () => {
  const item = fc.record({ weight: fc.nat(20), value: fc.integer({ min: 1, max: 50 }) });
  fc.assert(
    fc.property(fc.array(item, { maxLength: 8 }), fc.nat(60), (items, capacity) => {
      const subsets = items.reduce(
        (all, next) => all.flatMap((subset) => [subset, [...subset, next]]),
        [[]],
      );
      const fitting = subsets.filter((subset) => sum(subset, 'weight') <= capacity);
      const chosen = knapsack(items, capacity);

      expect(fitting).toContainEqual(chosen);
      expect(sum(chosen, 'value')).toBe(Math.max(...fitting.map((subset) => sum(subset, 'value'))));
    }),
  );
});

it('keeps the hits that a full sort would', () => {
  fc.assert(
    fc.property(
      fc.array(fc.nat(9), { size: 'medium' }),
      fc.integer({ min: 1, max: 5 }),
      (scores, count) => {
        const best = new TopSearchHits(count);
        scores.forEach((score, key) => best.add(key, score));
        const sorted = scores
          .map((score, key) => ({ key, score }))
          .sort((a, b) => b.score - a.score);

        expect(best.toSortedArray()).toEqual(sorted.slice(0, count));
      },
    ),
  );
});

it('puts what two rankings agree on above what one has first', () => {
  const hits = fuseRankings([
    [{ key: 1 }, { key: 3 }],
    [{ key: 2 }, { key: 3, similarity: 0.8 }],
  ]);

  expect(hits[0]).toEqual({ key: 3, score: 2 / 62, similarity: 0.8 });
});
