import { stemmer } from 'stemmer';

const MAX_TERM_LENGTH = 64;

const STOP_WORDS = new Set(
  `a an and are as at be but by can do does for from had has have how i if in into is it its me my
   no not of on or our so such that the their then there these they this to was we were what when
   which will with you your`.split(/\s+/),
);

/** The words that keyword search compares: folded, stemmed, and without the commonest. */
export function termsOf(text: string): string[] {
  const folded = text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  return (folded.match(/[\p{L}\p{N}]+/gu) ?? [])
    .filter((word) => !STOP_WORDS.has(word) && word.length <= MAX_TERM_LENGTH)
    .map((word) => stemmer(word));
}
