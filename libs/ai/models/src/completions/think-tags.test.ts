import fc from 'fast-check';
import { expect, it } from 'vitest';
import { splitThinking, ThinkTagFilter } from './think-tags.js';

it('streams the same answer as it reads from the whole text, wherever the pieces end', () => {
  const text = fc
    .array(fc.constantFrom('<think>', 'x</think>', '<thi', '</', ' ', '\n', 'word'))
    .map((parts) => parts.join(''));
  fc.assert(
    fc.property(text, fc.integer({ min: 1, max: 9 }), (whole, size) => {
      const filter = new ThinkTagFilter();
      const pieces = whole.match(new RegExp(`[^]{1,${size}}`, 'g')) ?? [];
      const streamed = pieces.map((piece) => filter.push(piece)).join('') + filter.flush();
      expect(streamed).toBe(splitThinking(whole).text);
    }),
  );
});

it.each([
  ['<think>a</think>\n\nb', 'a', 'b'],
  ['<think>cut short', 'cut short', ''],
  ['a\n</think>\nb', 'a', 'b'],
  ['Close it with </think>.', '', 'Close it with </think>.'],
  ['Like this:\n<think>\n</think>\n', '', 'Like this:\n<think>\n</think>\n'],
])('splits %j', (content, reasoning, text) => {
  expect(splitThinking(content)).toEqual({ reasoning, text });
});
