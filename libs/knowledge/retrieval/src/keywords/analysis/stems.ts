import { stemmer as armenian } from '@orama/stemmers/armenian';
import { stemmer as greek } from '@orama/stemmers/greek';
import { stemmer as hindi } from '@orama/stemmers/indian';
import { stemmer as russian } from '@orama/stemmers/russian';
import { stemmer as tamil } from '@orama/stemmers/tamil';
import { foldWord } from '#platform/text';
import type { Language } from './languages.js';

const MAX_REMEMBERED = 100_000;
const MIN_ROOT = 3;
const ARABIC_ARTICLE = /^([وف]?[بك]?ال|[وف]?لل)(?=..)/;
const ARABIC_SUFFIXES = ['ها', 'ان', 'ات', 'ون', 'ين', 'يه', 'ه', 'ي'];

/** The word, and what is left without up to three letters that may be prefixes or may belong. */
function withoutPrefixes(word: string, prefixes: string): string[] {
  const forms = [word];
  for (let at = 0; at < 3 && word.length - at > MIN_ROOT && prefixes.includes(word.charAt(at));)
    forms.push(word.slice(++at));
  return forms;
}

/** Light stemming. Snowball's stemmer keeps an article that follows "and". */
function arabic(word: string): string[] {
  const plain = foldWord(word).replaceAll('ة', 'ه').replaceAll('ى', 'ي');
  const bare = plain.replace(ARABIC_ARTICLE, '');
  return (bare === plain ? withoutPrefixes(plain, 'وفبل') : [bare]).map((form) =>
    ARABIC_SUFFIXES.reduce(
      (stem, suffix) =>
        stem.endsWith(suffix) && stem.length - suffix.length >= MIN_ROOT
          ? stem.slice(0, -suffix.length)
          : stem,
      form,
    ),
  );
}

const BY_SCRIPT: readonly [RegExp, (word: string) => string[]][] = [
  [/^\p{sc=Cyrillic}/u, (word) => [russian(word.replaceAll('ё', 'е'))]],
  [/^\p{sc=Arabic}/u, arabic],
  [/^\p{sc=Hebrew}/u, (word) => withoutPrefixes(word, 'ובכלמשה')],
  [/^\p{sc=Greek}{4}/u, (word) => [greek(word.normalize('NFD').replace(/\p{M}/gu, ''))]],
  [/^\p{sc=Devanagari}/u, (word) => [hindi(word)]],
  [/^\p{sc=Armenian}/u, (word) => [armenian(word)]],
  [/^\p{sc=Tamil}/u, (word) => [tamil(word)]],
];

const remembered = new Map<string, readonly string[]>();

/** Rules need the accents, but people leave them out, so a word is stemmed both ways. */
function computeStems(word: string, { stem }: Language): string[] {
  if (/\d/.test(word)) return [foldWord(word)];
  const ofScript = BY_SCRIPT.find(([script]) => script.test(word))?.[1];
  const stems = ofScript?.(word) ?? [...new Set([word, foldWord(word)])].map((form) => stem(form));
  return [...new Set(stems.map((one) => foldWord(one || word)))];
}

/** The folded stems of a word in lower case. There is at least one. */
export function stemsOf(word: string, language: Language): readonly string[] {
  const key = `${language.code} ${word}`;
  let stems = remembered.get(key);
  if (!stems) {
    if (remembered.size >= MAX_REMEMBERED) remembered.clear();
    remembered.set(key, (stems = computeStems(word, language)));
  }
  return stems;
}
