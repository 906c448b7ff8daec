import fc from 'fast-check';
import { expect, it } from 'vitest';
import { tableBlocks } from '../tables/grid.js';
import { partsOf } from './parts.js';

async function chunked(blocks) {
  const parts = [];
  for await (const part of partsOf(blocks)) parts.push(part);
  return {
    text: parts.map(({ text }) => text).join(''),
    chunks: parts.flatMap(({ chunks }) => chunks),
  };
}

const piece = fc.tuple(
  fc.constantFrom('word ', 'Ends. ', '\n', '\n\n', '漢字', '。', '😀', 'x', ' '),
  fc.nat(120),
);
const text = fc
  .array(piece, { maxLength: 30 })
  .map((pieces) => pieces.map(([unit, n]) => unit.repeat(n)).join(''));
const block = fc.record(
  {
    text,
    whole: fc.boolean(),
    page: fc.nat(1),
    lead: text,
    heading: fc.record({ level: fc.integer({ min: 1, max: 3 }), title: text }),
  },
  { requiredKeys: ['text'] },
);

it('drops no text, and cuts no character, and no chunk is over 1,500 characters', async () => {
  await fc.assert(
    fc.asyncProperty(fc.array(block, { maxLength: 6 }), async (blocks) => {
      const whole = blocks.map(({ text }) => text).join('');
      const { text, chunks } = await chunked(blocks);
      expect(text).toBe(whole.trim() && whole);
      const kept = chunks.map(({ content }) => content).join('');
      let at = 0;
      expect(
        [...whole.replace(/\s/g, '')].every((character) => (at = kept.indexOf(character, at) + 1)),
      ).toBe(true);
      expect(
        chunks.filter(({ content }) => content.length > 1500 || !content.isWellFormed()),
      ).toEqual([]);
    }),
  );
});

it('cuts prose near 500 characters, and repeats the end of the chunk before', async () => {
  const { chunks } = await chunked([
    { text: Array.from({ length: 200 }, (_, n) => `Sentence ${n} is a plain one. `).join('') },
  ]);

  for (const [index, { content }] of chunks.entries()) {
    expect(content.length).toBeGreaterThanOrEqual(100);
    expect(content.length).toBeLessThan(750);
    if (index > 0) expect(chunks[index - 1].content.slice(-50)).toContain(content.slice(0, 30));
  }
});

it('prefers to cut where the topic changes', async () => {
  const [before, after] = [
    'Whales follow plankton across oceans. ',
    'Invoices require approval within weeks. ',
  ];
  const { chunks } = await chunked([{ text: before.repeat(9) + after.repeat(14) }]);

  expect(chunks[0].content).toBe(before.repeat(9).trim());
});

it("repeats a table's column names in each of its chunks", async () => {
  const { chunks } = await chunked(
    tableBlocks([['Name', 'Price'], ...Array.from({ length: 200 }, (_, n) => [`Item ${n}`, '1'])]),
  );

  expect(chunks.length).toBeGreaterThan(3);
  for (const { content } of chunks) expect(content).toMatch(/^\| Name \| Price \|/);
});
