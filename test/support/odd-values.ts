import fc from 'fast-check';

const nested = (depth) => JSON.parse('['.repeat(depth) + ']'.repeat(depth));

const ODD = [
  ...['\0', '\ud800', '', ' ', "%_'\\", '9'.repeat(30), 'x'.repeat(70_000), '__proto__', '{a}$&'],
  ...[-1, 0.5, 2 ** 31, 1e308, true, null, [], [null], [[]], {}, nested(60), nested(500)],
  ...[{ a: '\0' }, { '\0': '\ud800' }, JSON.parse('{"__proto__": {"a": 1}}'), { toString: 1 }],
];

/** Values of the wrong type, size or shape: the first `count` that the suite's seed gives for `salt`. */
export function oddValues(count, salt) {
  const seed = fc.readConfigureGlobal().seed + salt;
  return fc.sample(fc.tuple(fc.constantFrom(...ODD), fc.nat()), { numRuns: count, seed });
}
