import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Bm25Ranker } from './bm25-ranker.js';
import { postingsOf } from './postings.js';

/** `a` is common and `e` is rare. */
const word = fc.constantFrom(...'aaaaaaaaaaaabbbbbbcccde');
const part = fc.array(fc.array(word, { minLength: 1, maxLength: 6 }), {
  minLength: 1,
  maxLength: 3,
});

function rank(parts, query, count) {
  const corpus = { parts: parts.length, chunks: parts.flat().length, terms: parts.flat(2).length };
  const all = parts.flatMap((chunks, index) =>
    postingsOf(
      2 ** 33 + index,
      chunks.map((terms) => ({ terms, length: terms.length })),
    ),
  );
  const terms = [...query].map((wanted) => {
    const own = all.filter(([term]) => term === wanted).map(([, hex]) => hex);
    return { postings: Buffer.from(own.join(''), 'hex'), weight: 1 };
  });
  return new Bm25Ranker(corpus, terms, count).rank();
}

it('gives the same best chunks as scoring every chunk does', async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.array(part, { minLength: 20, maxLength: 40 }),
      fc.integer({ min: 1, max: 4 }),
      async (parts, count) => {
        const every = await rank(parts, 'abde', 1000);

        expect(every).toHaveLength(
          parts.flat().filter((chunk) => /[abde]/.test(chunk.join())).length,
        );
        expect(await rank(parts, 'abde', count)).toEqual(every.slice(0, count));
      },
    ),
  );
});
