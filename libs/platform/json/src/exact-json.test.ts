import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseJson, stringifyJson } from './exact-json.js';

it('writes back what it read', () => {
  fc.assert(
    fc.property(fc.json({ stringUnit: 'binary' }), (text) => {
      expect(stringifyJson(parseJson(text))).toBe(JSON.stringify(JSON.parse(text)));
    }),
  );
});

it('keeps every digit of an integer, and leaves digits in strings alone', () => {
  fc.assert(
    fc.property(fc.bigInt(), fc.string(), (number, before) => {
      const text = `[${JSON.stringify(`${before}${number}`)},{"n":${number}}]`;
      expect(stringifyJson(parseJson(text))).toBe(text);
    }),
  );
});
