import fc from 'fast-check';
import { expect, it } from 'vitest';
import { fillVariables, findVariableNames } from './variables.js';

it('puts any value in unchanged, also one that looks like a placeholder', () => {
  const value = fc
    .array(fc.oneof(fc.string(), fc.constantFrom('{a}', '{b}', '$&', '$1', '{', '}')))
    .map((parts) => parts.join(''));
  fc.assert(
    fc.property(
      value,
      value,
      (a, b) => fillVariables('<{a}|{b}|{a}>', { a, b }) === `<${a}|${b}|${a}>`,
    ),
  );
});

it('leaves other braces as they are', () => {
  const content = '{"ok": true} {{name}} { name } {} {1} {a.b} {constructor} {"who": {name}}';

  expect(findVariableNames(content)).toEqual(['constructor', 'name']);
  expect(fillVariables(content, { name: 'X' })).toBe(content.replace(': {name}}', ': X}'));
});
