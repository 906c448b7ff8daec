import fc from 'fast-check';
import { expect, it } from 'vitest';
import { rankProviders, STRATEGIES } from './strategies.js';

const usual = { load: 0.5, firstPieceMs: 500, perPieceMs: 50, isWarm: false };
const POOL = [
  { ...usual, name: 'idle', load: 0 },
  { ...usual, name: 'quick', firstPieceMs: 10 },
  { ...usual, name: 'warm', isWarm: true },
  { ...usual, name: 'fluent', perPieceMs: 5 },
];
const pick = (strategy, hints = {}, turn = 0) => rankProviders(POOL, strategy, hints, turn)[0].name;

it('prefers what each strategy and each hint is named for', () => {
  expect(
    ['least_loaded', 'lowest_latency', 'model_affinity', 'composite'].map((strategy) =>
      pick(strategy),
    ),
  ).toEqual(['idle', 'quick', 'warm', 'quick']);
  expect([0, 1, 2, 3, 4].map((turn) => pick('round_robin', {}, turn))).toEqual([
    'idle',
    'quick',
    'warm',
    'fluent',
    'idle',
  ]);
  expect(pick('least_loaded', { firstPieceMs: 100 })).toBe('quick');
  expect(pick('least_loaded', { perPieceMs: 10 })).toBe('fluent');
});

it('keeps every provider, and never puts a full one before one with room', () => {
  const candidate = fc.record({
    load: fc.constantFrom(0, 0.5, 1),
    firstPieceMs: fc.nat(900),
    perPieceMs: fc.nat(90),
    isWarm: fc.boolean(),
  });
  fc.assert(
    fc.property(
      fc.array(candidate),
      fc.constantFrom(...STRATEGIES),
      fc.nat(900),
      fc.nat(),
      (pool, strategy, firstPieceMs, turn) => {
        const order = rankProviders(pool, strategy, { firstPieceMs }, turn);
        const full = order.map(({ load }) => load === 1);
        expect(new Set(order)).toEqual(new Set(pool));
        expect(full).toEqual(full.toSorted());
      },
    ),
  );
});
