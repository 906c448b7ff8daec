import fc from 'fast-check';
import { expect, it } from 'vitest';
import { estimatePromptTokens } from '#ai/models';
import { fitHistory } from './fit-history.js';

const exchanges = fc.array(fc.tuple(fc.string(), fc.string())).map((pairs) =>
  pairs.flatMap(([question, answer]) => [
    { role: 'user', content: question },
    { role: 'assistant', content: answer },
  ]),
);

it('keeps as many of the newest exchanges as fit, and no half of one', () => {
  fc.assert(
    fc.property(exchanges, fc.integer({ min: 0, max: 120 }), (history, tokens) => {
      const kept = fitHistory(history, tokens);
      const newest = (count) => history.slice(history.length - count);

      expect(kept).toEqual(newest(kept.length));
      expect(kept.length % 2).toBe(0);
      expect(estimatePromptTokens({ messages: kept })).toBeLessThanOrEqual(tokens);
      if (kept.length === history.length) return;
      expect(estimatePromptTokens({ messages: newest(kept.length + 2) })).toBeGreaterThan(tokens);
    }),
  );
});
