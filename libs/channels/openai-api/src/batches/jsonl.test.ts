import fc from 'fast-check';
import { expect, it } from 'vitest';
import { linesOf } from './jsonl.js';

const SAVED_AS = {
  utf8: (text) => Buffer.from(text),
  marked: (text) => Buffer.from(`\ufeff${text}`),
  utf16: (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
};

it('finds the same lines, with their numbers, however the file is saved and cut', async () => {
  const texts = fc.array(
    fc.oneof(
      fc.constant(''),
      fc.string({ unit: 'grapheme' }).map((text) => JSON.stringify(text)),
    ),
    { minLength: 1 },
  );
  const endings = fc.constantFrom('\n', '\r\n', '\r');
  await fc.assert(
    fc.asyncProperty(
      texts,
      endings,
      fc.constantFrom(...Object.values(SAVED_AS)),
      fc.integer({ min: 4, max: 40 }),
      async (lines, ending, save, size) => {
        const bytes = save(lines.join(ending));
        const pieces = Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) =>
          bytes.subarray(at * size, (at + 1) * size),
        );
        const found = [];
        for await (const line of linesOf(pieces)) found.push(line);

        expect(found).toEqual(
          lines.map((text, index) => ({ number: index + 1, text })).filter(({ text }) => text),
        );
      },
    ),
  );
});
