import { stemmer as danish } from '@orama/stemmers/danish';
import { stemmer as dutch } from '@orama/stemmers/dutch';
import { stemmer as finnish } from '@orama/stemmers/finnish';
import { stemmer as french } from '@orama/stemmers/french';
import { stemmer as german } from '@orama/stemmers/german';
import { stemmer as hungarian } from '@orama/stemmers/hungarian';
import { stemmer as indonesian } from '@orama/stemmers/indonesian';
import { stemmer as italian } from '@orama/stemmers/italian';
import { stemmer as lithuanian } from '@orama/stemmers/lithuanian';
import { stemmer as norwegian } from '@orama/stemmers/norwegian';
import { stemmer as portuguese } from '@orama/stemmers/portuguese';
import { stemmer as romanian } from '@orama/stemmers/romanian';
import { stemmer as spanish } from '@orama/stemmers/spanish';
import { stemmer as swedish } from '@orama/stemmers/swedish';
import { stemmer as turkish } from '@orama/stemmers/turkish';
import { stemmer as english } from 'stemmer';
import * as lists from 'stopword';
import { STOP_WORDS, type Word } from '#platform/text';

const SAMPLE_WORDS = 400;

export interface Language {
  readonly code: string;
  readonly stem: (word: string) => string;
  readonly commonWords: ReadonlySet<string>;
  /** It writes compounds as one word. */
  readonly hasCompounds: boolean;
}

function language(code: string, stem: Language['stem'], common: Iterable<string>): Language {
  const hasCompounds = ['da', 'de', 'fi', 'hu', 'nl', 'no', 'sv'].includes(code);
  return { code, stem, commonWords: new Set(common), hasCompounds };
}

/** `Mueller` is `Müller`. */
function withUmlauts(word: string): string {
  return word.replace(/ae|oe|(?<![qae])ue/g, (pair) => `${pair.charAt(0)}\u0308`.normalize());
}

export const ENGLISH = language('en', english, [...lists.eng, ...STOP_WORDS]);

/** Those that are written in Latin letters. For other words, their script tells the language. */
export const LANGUAGES = [
  ENGLISH,
  language('da', danish, lists.dan),
  language('de', (word) => german(withUmlauts(word)), lists.deu),
  language('es', spanish, lists.spa),
  language('fi', finnish, lists.fin),
  language('fr', french, lists.fra),
  language('hu', hungarian, lists.hun),
  language('id', indonesian, lists.ind),
  language('it', italian, lists.ita),
  language('lt', lithuanian, lists.lit),
  language('nl', dutch, lists.nld),
  language('no', norwegian, lists.nob),
  language('pt', portuguese, lists.por),
  language('ro', romanian, lists.ron),
  language('sv', swedish, lists.swe),
  language('tr', turkish, lists.tur),
];

const LANGUAGES_BY_WORD = new Map<string, Language[]>();
for (const one of LANGUAGES)
  for (const word of one.commonWords)
    if (word.length > 1) LANGUAGES_BY_WORD.set(word, [...(LANGUAGES_BY_WORD.get(word) ?? []), one]);

/** Goes by the commonest words of each language. With too little to go by, it is English. */
export function detectLanguage(
  words: readonly Word[],
  candidates: readonly Language[] = LANGUAGES,
): Language {
  const scores = new Map<Language, number>();
  const sample = words.slice(0, SAMPLE_WORDS).map(({ text }) => text.toLowerCase());
  for (const word of sample) {
    const owners = LANGUAGES_BY_WORD.get(word)?.filter((one) => candidates.includes(one)) ?? [];
    // A word says more when few languages have it, and when English could not spell it.
    const weight = (/[^a-z]/.test(word) ? 2 : 1) / Math.sqrt(owners.length);
    for (const owner of owners) scores.set(owner, (scores.get(owner) ?? 0) + weight);
  }
  const least = Math.max(1.2, sample.length / 40, scores.get(ENGLISH) ?? 0);
  const [best] = [...scores].filter(([, score]) => score > least).sort((a, b) => b[1] - a[1]);
  return best?.[0] ?? ENGLISH;
}
