import { stemmer } from 'stemmer';

const MAX_TERM_LENGTH = 64;
const MAX_REMEMBERED_STEMS = 50_000;

const STOP_WORDS = new Set(
  `a an and are as at be but by can do does for from had has have how i if in into is it its me my
   no not of on or our so such that the their then there these they this to was we were what when
   which will with you your`.split(/\s+/),
);

/** These are indexed, but left out of a query that has other words. */
const FUNCTION_WORDS = new Set(
  `about again all also am any because been being both could did doing each he her here hers herself
   him himself his itself just may might more most must myself nor once only other ours ourselves
   own same shall she should some than theirs them themselves those too until us very where while
   who whom whose why would yours yourself`.split(/\s+/),
);

/** Scripts whose words have no spaces between them, or in Korean carry their particles. */
const UNSPACED = String.raw`\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}ー\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}`;
const WORD = String.raw`(?:(?![${UNSPACED}])[\p{L}\p{N}\p{M}])+`;
const UNSPACED_RUN = new RegExp(`[${UNSPACED}]+`, 'gu');
const TOKEN = new RegExp(`([${UNSPACED}]+)|${WORD}(?:[-_./]${WORD}){0,7}`, 'gu');
const ASCII_TOKEN = /[a-z\d]+(?:[-_./][a-z\d]+){0,7}/g;
/** A sheet shows 7,351, and people search for 7351. */
const GROUPED_NUMBER = /(?<![\d,.])\d{1,3}(?:,\d{3}){1,6}(?!\d)/g;
const RAISED_DIGITS = /[⁰¹²³⁴-⁹]+/g;
const WORD_BY_ITSELF = /[\p{sc=Han}\p{sc=Hangul}]/u;

/** Accents, and the vowel points of Hebrew and Arabic. In other scripts a mark is part of the word. */
const OPTIONAL_MARKS =
  /[\u0300-\u036f]|[\u0591-\u05bd\u05bf-\u05c7]|[\u064b-\u065f]|\u0640|\xad|[\u200c-\u200f]|[\ufe00-\ufe0f]/g;
const PLAIN_LETTERS: Record<string, string> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  ł: 'l',
  đ: 'd',
  ð: 'd',
  þ: 'th',
  ı: 'i',
  ς: 'σ',
  '’': "'",
  '‐': '-',
  '–': '-',
  '−': '-',
};
const SPECIAL_LETTER = new RegExp(`[${Object.keys(PLAIN_LETTERS).join('')}]`, 'g');

const stems = new Map<string, string>();
let segmenter: Intl.Segmenter | undefined;

function isAscii(text: string): boolean {
  return !/[^\0-\x7f]/.test(text);
}

/**
 * Separates superscript digits, so that 10⁶ is not 106, `m2` finds m², and `Paris` finds Paris¹.
 */
function separateSuperscript(digits: string, at: number, text: string): string {
  return `${/\p{L}/u.test(text.charAt(at - 1)) ? '-' : ' '}${digits}-`;
}

function foldText(text: string): string {
  const plain = isAscii(text)
    ? text.toLowerCase()
    : text
        .replace(/[™®]/g, ' ')
        .replace(RAISED_DIGITS, separateSuperscript)
        .normalize('NFKD')
        .toLowerCase()
        .replace(OPTIONAL_MARKS, '')
        .replace(SPECIAL_LETTER, (letter) => PLAIN_LETTERS[letter] ?? letter)
        .normalize();
  return plain.replace(/\b(?:n't|'(?:s|t|d|m|ll|re|ve))\b(?<=\w'\w+)/g, '');
}

function shortened(word: string): string {
  return word.length > MAX_TERM_LENGTH ? word.slice(0, MAX_TERM_LENGTH).toWellFormed() : word;
}

function stemOf(word: string): string {
  let stem = stems.get(word);
  if (stem === undefined) {
    if (stems.size >= MAX_REMEMBERED_STEMS) stems.clear();
    stem = /\d/.test(word) ? word : stemmer(word);
    stems.set(word, stem);
  }
  return stem;
}

/** `AB-1234/X` gives its pieces and `ab1234x`, so that the whole outranks its look-alikes. */
function addWords(token: string, terms: string[], skip: (word: string) => boolean): void {
  const words = token.split(/[-_./]/);
  const isCode = words.length > 1 && /\d/.test(token);
  for (const word of words) if (isCode || !skip(word)) terms.push(stemOf(shortened(word)));
  if (isCode) terms.push(shortened(/^\d+\.\d+$/.test(token) ? token : words.join('')));
}

/** Adds each pair of neighbouring characters, which finds any word without a dictionary. */
function addBigrams(run: string, terms: string[], withSingles: boolean): void {
  let previous = '';
  for (const character of run) {
    if (previous) terms.push(previous + character);
    if (character === run || (withSingles && WORD_BY_ITSELF.test(character))) terms.push(character);
    previous = character;
  }
}

function tokenize(text: string, skip: (word: string) => boolean, withSingles: boolean): string[] {
  const plain = foldText(text).replace(
    GROUPED_NUMBER,
    (number) => `${number} ${number.replaceAll(',', '')}`,
  );
  const terms: string[] = [];
  for (const [token, run] of plain.matchAll(isAscii(plain) ? ASCII_TOKEN : TOKEN)) {
    if (run) addBigrams(run, terms, withSingles);
    else addWords(token, terms, skip);
  }
  return terms;
}

/**
 * The words that keyword search compares: folded, stemmed, and without the commonest. They are
 * stored, so a change here needs a migration that has documents processed again.
 */
export function indexTerms(text: string): string[] {
  return tokenize(text, (word) => STOP_WORDS.has(word), true);
}

/** The terms of a question that are worth looking up. */
export function queryTerms(question: string): string[] {
  const acronyms = new Set(question.match(/\b[A-Z]{2,}\b/g)?.map((word) => word.toLowerCase()));
  const isFiller = (word: string): boolean =>
    STOP_WORDS.has(word) || (FUNCTION_WORDS.has(word) && !acronyms.has(word));
  const terms = tokenize(question, isFiller, false);
  // A single character counts where it is a word, and not where it is half of one.
  for (const run of foldText(question).match(UNSPACED_RUN) ?? []) {
    segmenter ??= new Intl.Segmenter('zh', { granularity: 'word' });
    for (const { segment } of segmenter.segment(run)) {
      if (segment !== run && segment.length === 1 && WORD_BY_ITSELF.test(segment))
        terms.push(segment);
    }
  }
  return terms.length > 0 ? terms : indexTerms(question);
}
