// The terms that are stored. After a change here, raise ANALYSIS_VERSION, so that they are rebuilt.
import { foldWord, STOP_WORDS, type Word } from '#platform/text';
import type { ChunkTerms } from '../postings.js';
import type { Language } from './languages.js';
import { stemsOf } from './stems.js';

export const ANALYSIS_VERSION = 2;
/** The shortest word that is looked for within a compound. */
export const MIN_COMPONENT = 4;
const MAX_COMPONENT = 14;

/** These are indexed, but left out of a query that has other words. */
export const FUNCTION_WORDS = new Set(
  `about again all also am any because been being both could did doing each he her here hers herself
   him himself his itself just may might more most must myself nor once only other ours ourselves
   own same shall she should some than theirs them themselves those too until us very where while
   who whom whose why would yours yourself`.split(/\s+/),
);

/** `IT` and `US`, which are other words than `it` and `us`. Only their terms are in capitals. */
export function isAcronym({ text }: Word): boolean {
  const lower = text.toLowerCase();
  return /^[A-Z]{2,3}$/.test(text) && (STOP_WORDS.has(lower) || FUNCTION_WORDS.has(lower));
}

/** The term under which compounds that end in that stem are found. */
export function endingTerm(stem: string): string {
  return `-${stem}`;
}

/** With no dictionary to tell where a compound's last word starts, every place counts. */
function addEndings(stem: string, terms: string[]): void {
  const longest = Math.min(MAX_COMPONENT, stem.length - 3);
  for (let length = MIN_COMPONENT; length <= longest; length++)
    terms.push(endingTerm(stem.slice(-length)));
}

export function indexTermsOf(words: readonly Word[], language: Language): ChunkTerms {
  const terms: string[] = [];
  let length = 0;
  for (const word of words) {
    const lower = word.text.toLowerCase();
    if (isAcronym(word)) terms.push(word.text);
    if (word.kind === 'word' && STOP_WORDS.has(lower) && language.code === 'en') continue;
    if (!word.isExtra) length++;
    const stems =
      word.kind === 'code' && lower.length < 3 ? [foldWord(lower)] : stemsOf(lower, language);
    terms.push(...stems);
    if (language.hasCompounds && /^[a-z]+$/.test(stems[0] ?? '')) addEndings(stems[0] ?? '', terms);
  }
  return { terms, length: Math.max(length, Math.sign(terms.length)) };
}
