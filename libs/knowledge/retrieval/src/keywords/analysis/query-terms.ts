import { ara, ell, heb, hin, rus } from 'stopword';
import { foldWord, splitWords, STOP_WORDS, type Word } from '#platform/text';
import { endingTerm, FUNCTION_WORDS, isAcronym, MIN_COMPONENT } from './index-terms.js';
import { detectLanguage, ENGLISH, type Language } from './languages.js';
import { stemsOf } from './stems.js';

const MAX_WORDS = 512;
/** The words of a query that get the costlier look-ups: within compounds, and as typos. */
const MAX_COMPOUND_WORDS = 16;
const MAX_GUESSED_WORDS = 3;
const MIN_GUESSED = { prefix: 4, typo: 5 };
const MAX_TYPO_LENGTH = 20;
/** What a match is worth, against that of the word itself. */
const WEIGHT = { commonWord: 0.25, compound: 0.5, guess: 0.6 };
const COMMON_IN_OTHER_SCRIPTS = new Set([ara, ell, heb, hin, rus].flat());
const ALPHABETS = ['abcdefghijklmnopqrstuvwxyz', 'абвгдежзиклмнопрстуфхцчшщъыьэюя'];

/** Terms that stand for one word of a query. A passage scores by the best of them. */
export interface TermGroup {
  readonly terms: readonly string[];
  /** The first few terms that start with one of these count too. */
  readonly prefixes?: readonly string[];
  weight: number;
  /** Set for a word that was typed, as opposed to a form that was derived. */
  readonly word?: string;
}

function stemsIn(word: string, languages: readonly Language[]): string[] {
  return [
    ...new Set([...languages.flatMap((language) => stemsOf(word, language)), foldWord(word)]),
  ];
}

/** `ZD 421` may be written `ZD421`. */
function joinedCodes(words: readonly Word[]): Word[] {
  return words.flatMap(({ text }, at) => {
    const joined = `${text} ${words[at + 1]?.text ?? ''}`;
    return /^([a-z]{1,5} \d+[a-z]?|\d+ [a-z]{1,3})$/i.test(joined)
      ? { text: joined.replace(' ', ''), kind: 'code', isExtra: true }
      : [];
  });
}

/** Compounds that hold the word, and the words that it may be a compound of. */
function compoundGroups(word: string, language: Language, weight: number): TermGroup[] {
  const [stem = ''] = stemsOf(word, language);
  if (stem.length < MIN_COMPONENT || !/^[a-z]+$/.test(stem)) return [];
  const cuts = Array.from(
    { length: Math.max(0, stem.length - 2 * MIN_COMPONENT + 1) },
    (_, at) => at + MIN_COMPONENT,
  );
  const starts = cuts
    .flatMap((cut) => stemsOf(stem.slice(0, cut), language))
    .filter(({ length }) => length >= MIN_COMPONENT);
  const ends = cuts.map((cut) => stem.slice(cut));
  return [
    { terms: [stem, endingTerm(stem)], prefixes: [stem], weight },
    ...(cuts.length > 0
      ? [starts, ends].map((terms) => ({ terms: [...new Set(terms)], weight: weight / 2 }))
      : []),
  ];
}

/** What to look up for a query. Its language is not known, so it is stemmed in each of the corpus's. */
export function queryGroupsOf(query: string, languages: readonly Language[]): TermGroup[] {
  const all = splitWords(query, 'query');
  const own = detectLanguage(all, languages);
  const isShouted = all.length > 2 && !/\p{Ll}/u.test(query);
  const isFiller = (word: Word): boolean =>
    word.kind === 'word' &&
    own === ENGLISH &&
    [STOP_WORDS, FUNCTION_WORDS].some((list) => list.has(word.text.toLowerCase())) &&
    (isShouted || !/^[A-Z]{2,}$/.test(word.text));
  const meaningful = all.filter((word) => !isFiller(word));
  const words =
    meaningful.length > 0
      ? meaningful
      : all.filter(({ text }) => !STOP_WORDS.has(text.toLowerCase()));
  const groups = new Map<string, TermGroup>();
  for (const word of [...words, ...joinedCodes(words)]) {
    const lower = word.text.toLowerCase();
    const terms = isAcronym(word) && !isShouted ? [word.text] : stemsIn(lower, languages);
    const isCommon =
      COMMON_IN_OTHER_SCRIPTS.has(lower) || (own !== ENGLISH && own.commonWords.has(lower));
    const weight = isCommon ? WEIGHT.commonWord : 1;
    const [key = ''] = terms;
    const known = groups.get(key);
    if (known) known.weight += weight;
    else if (groups.size < MAX_WORDS)
      groups.set(key, { terms, weight, word: word.isExtra || isCommon ? undefined : lower });
  }
  const compounding = own.hasCompounds ? own : languages.find(({ hasCompounds }) => hasCompounds);
  const typed = [...groups.values()].filter(({ word }) => word).slice(0, MAX_COMPOUND_WORDS);
  const compounds = compounding
    ? typed.flatMap(({ word = '', weight }) =>
        compoundGroups(word, compounding, weight * WEIGHT.compound),
      )
    : [];
  return [...groups.values(), ...compounds];
}

/** Every spelling that differs by one letter, or by two that have changed places. */
function typosOf(word: string): string[] {
  const letters = Array.from(ALPHABETS.find((alphabet) => alphabet.includes(word.charAt(0))) ?? '');
  // The first letter is seldom wrong, and another there mostly makes another word.
  return Array.from({ length: word.length }, (_, index) => {
    const [start, rest] = [word.slice(0, index + 1), word.slice(index + 1)];
    return [
      start + rest.slice(1),
      start + rest.charAt(1) + rest.charAt(0) + rest.slice(2),
      ...letters.flatMap((letter) => [start + letter + rest, start + letter + rest.slice(1)]),
    ];
  }).flat();
}

/** For words that match nothing: each as the start of a word, as a typo, or as the pieces of a code. */
export function guessesFor(
  unmatched: readonly TermGroup[],
  [commonest = ENGLISH]: readonly Language[],
): TermGroup[] {
  const guessable = unmatched.filter(
    ({ word = '' }) => /^(\p{L}{2,}|[a-z]+\d+[a-z]*)$/u.test(word) && word.isWellFormed(),
  );
  return guessable
    .slice(0, MAX_GUESSED_WORDS)
    .flatMap(({ word = '', terms, weight: full }): TermGroup[] => {
      const [folded, weight] = [foldWord(word), full * WEIGHT.guess];
      if (/\d/.test(word))
        return folded
          .split(/(\d+)/)
          .filter(({ length }) => length > 1)
          .map((piece) => ({ terms: [piece], weight: weight / 2 }));
      const mayBeTypo =
        folded.length >= MIN_GUESSED.typo &&
        folded.length <= MAX_TYPO_LENGTH &&
        !/[\ud800-\udfff]/.test(folded);
      const stems = terms.filter(({ length }) => length >= MIN_GUESSED.typo).slice(0, 3);
      const typos = mayBeTypo
        ? [
            ...stems.flatMap(typosOf),
            ...typosOf(folded).flatMap((typo) => stemsOf(typo, commonest)),
          ]
        : [];
      const long = typos.filter(({ length }) => length >= MIN_GUESSED.prefix);
      const prefixes = folded.length >= MIN_GUESSED.prefix ? [folded] : [];
      return [{ terms: [...new Set([folded, ...long])], prefixes, weight }];
    });
}
