import { stemmer } from 'stemmer';
import { foldWord, splitWords } from './words.js';

/** The commonest English words, which are not indexed. */
export const STOP_WORDS = new Set(
  `a an and are as at be but by can do does for from had has have how i if in into is it its me my
   no not of on or our so such that the their then there these they this to was we were what when
   which will with you your`.split(/\s+/),
);

/** A text's words for a rough comparison: folded, stemmed as English, and without the commonest. */
export function indexTerms(text: string): string[] {
  return splitWords(text, 'index').flatMap(({ text: word, kind, isExtra }) => {
    const folded = foldWord(word);
    if (isExtra || (kind === 'word' && STOP_WORDS.has(folded))) return [];
    return /\d/.test(folded) ? folded : stemmer(folded);
  });
}
