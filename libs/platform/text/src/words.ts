const MAX_WORD_LENGTH = 64;

/** Scripts whose words have no spaces between them, or in Korean carry their particles. */
const UNSPACED = String.raw`\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}ー\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}`;
const WORD = String.raw`(?:(?![${UNSPACED}])[\p{L}\p{N}\p{M}])+`;
const TOKEN = new RegExp(`([${UNSPACED}]+)|${WORD}(?:[-_./]${WORD}){0,7}`, 'gu');
const ASCII_TOKEN = /()[a-z\d]+(?:[-_./][a-z\d]+){0,7}/gi;
/** A sheet shows 7,351, and people search for 7351. */
const GROUPED_NUMBER = /(?<![\d,.])\d{1,3}(?:,\d{3}){1,6}(?!\d)/g;
const RAISED_DIGITS = /[⁰¹²³⁴-⁹]+/g;
const WORD_BY_ITSELF = /[\p{sc=Han}\p{sc=Hangul}]/u;

/** An IBAN, or a phone or account number, in groups. */
const SPACED_NUMBER =
  /\b[a-z]{2}\d\d(?: [a-z\d]{4}){2,7}(?: (?=[a-z]{0,2}\d)[a-z\d]{1,3})?\b|(?<!\d)\d{1,5}(?:(?:\) ?| \(?|-)\d{1,8}){1,6}/gi;
const MIN_SPACED_DIGITS = 7;
const CAMEL_CASE = /(?<=\p{Ll}{2})(?=\p{Lu}\p{Ll})/u;

/** The vowel points of Hebrew and Arabic, and signs that are not seen. */
const OPTIONAL_MARKS =
  /[\u0591-\u05bd\u05bf-\u05c7]|[\u064b-\u065f]|\u0640|\xad|[\u200c-\u200f]|[\ufe00-\ufe0f]/g;
/** In other scripts a mark is part of the word. */
const ACCENTS = /[\u0300-\u036f]|[\u0653-\u0655]/g;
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
};
const SPECIAL_LETTER = new RegExp(`[${Object.keys(PLAIN_LETTERS).join('')}]`, 'g');

export interface Word {
  /** In its own case, with its accents. */
  readonly text: string;
  /** A `code` is compared as it stands: a piece of a part number, or a pair of Chinese characters. */
  readonly kind: 'word' | 'code';
  /** Another spelling of the words before it, such as `wifi` after `Wi` and `Fi`. */
  readonly isExtra?: boolean;
}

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

function normalizeText(text: string): string {
  const plain = isAscii(text)
    ? text
    : text
        .replace(/[™®]/g, ' ')
        .replace(RAISED_DIGITS, separateSuperscript)
        .normalize('NFKC')
        .replace(OPTIONAL_MARKS, '')
        .replace(/[‐–−]/g, '-')
        .replaceAll('’', "'")
        .replaceAll('İ', 'I');
  return plain
    .replace(/\b(?:n't|'(?:s|t|d|m|ll|re|ve))\b(?<=\w'\w+)/gi, '')
    .replace(
      /\b([cf])(\+\+|#)/gi,
      (_, letter: string, sign: string) => `${letter} ${letter}${sign === '#' ? 'sharp' : 'pp'}`,
    )
    .replace(GROUPED_NUMBER, (number) => `${number} ${number.replaceAll(',', '')}`);
}

/** In lower case and without accents. */
export function foldWord(word: string): string {
  if (isAscii(word)) return word.toLowerCase();
  return word
    .toLowerCase()
    .normalize('NFD')
    .replace(ACCENTS, '')
    .replace(SPECIAL_LETTER, (letter) => PLAIN_LETTERS[letter] ?? letter)
    .normalize();
}

function shortened(word: string): string {
  return word.length > MAX_WORD_LENGTH ? word.slice(0, MAX_WORD_LENGTH).toWellFormed() : word;
}

/** `AB-1234/X` gives its pieces and `AB1234X`, so that the whole outranks its look-alikes. */
function addToken(token: string, words: Word[]): void {
  const pieces = token.split(/[-_./]/);
  const hasDigit = /\d/.test(token);
  const kind = hasDigit && pieces.length > 1 ? 'code' : 'word';
  for (const piece of pieces) {
    words.push({ text: shortened(piece), kind });
    const humps = piece.split(CAMEL_CASE);
    if (humps.length > 1)
      for (const hump of humps) words.push({ text: shortened(hump), kind: 'word', isExtra: true });
  }
  if (kind === 'code')
    words.push({ text: shortened(/^\d+\.\d+$/.test(token) ? token : pieces.join('')), kind });
  else if (pieces.length === 2 && token.includes('-'))
    words.push({ text: shortened(pieces.join('')), kind, isExtra: true });
}

/** Adds each pair of neighbouring characters, which finds any word without a dictionary. */
function addBigrams(run: string, words: Word[], isQuery: boolean): void {
  let previous = '';
  for (const character of run) {
    if (previous) words.push({ text: previous + character, kind: 'code' });
    if (character === run || (!isQuery && WORD_BY_ITSELF.test(character)))
      words.push({ text: character, kind: 'code' });
    previous = character;
  }
  if (!isQuery) return;
  // A single character counts where it is a word, and not where it is half of one.
  segmenter ??= new Intl.Segmenter('zh', { granularity: 'word' });
  for (const { segment } of segmenter.segment(run)) {
    if (segment !== run && segment.length === 1 && WORD_BY_ITSELF.test(segment))
      words.push({ text: segment, kind: 'code' });
  }
}

/** The words of a text, in any script, before any language's rules apply. */
export function splitWords(text: string, purpose: 'index' | 'query'): Word[] {
  const plain = normalizeText(text);
  const words: Word[] = [];
  for (const [token, run] of plain.matchAll(isAscii(plain) ? ASCII_TOKEN : TOKEN)) {
    if (run) addBigrams(run, words, purpose === 'query');
    else addToken(token, words);
  }
  for (const [number] of plain.matchAll(SPACED_NUMBER)) {
    const joined = number.replace(/[ ()-]/g, '');
    if (number.includes(' ') && joined.length >= MIN_SPACED_DIGITS)
      words.push({ text: joined, kind: 'code', isExtra: true });
  }
  return words;
}
