import chardet from 'chardet';
import iconv from 'iconv-lite';
import { CODE_PAGES, type CodePage } from './code-pages.js';

const IMPOSSIBLE = /[\ufffd\x80-\x9f\p{Co}]/u;
const EVERYDAY_SIGN = /[€£§°«»„“”‘’–—…•©®™¿¡ºª²³µ½×±№\xa0]/;
const SIGN_WITHIN_WORDS = /[’´–—…·\xa0\xad]/;
const LETTER = /[\p{L}\p{M}]/u;
const ASCII_LETTER = /[a-z]/i;

/** One character outside ASCII, with its neighbours. */
interface NonAsciiCharacter {
  readonly character: string;
  readonly before: string;
  readonly after: string;
}

function findNonAsciiCharacters(text: string): NonAsciiCharacter[] {
  return [...text.matchAll(/[^\0-\x7f]/gu)].map(({ 0: character, index }) => ({
    character,
    before: text[index - 1] ?? ' ',
    after: text[index + character.length] ?? ' ',
  }));
}

/** The score for a character that is no letter, or is a letter in an unlikely place. */
function scoreNonLetter({ character, before, after }: NonAsciiCharacter): number | undefined {
  if (IMPOSSIBLE.test(character)) return -5;
  if (!LETTER.test(character) || EVERYDAY_SIGN.test(character)) {
    if (!LETTER.test(before) || !LETTER.test(after))
      return EVERYDAY_SIGN.test(character) ? 1 : -0.5;
    return SIGN_WITHIN_WORDS.test(character) ? 0.5 : -2;
  }
  const isCaseMixed =
    /\p{Ll}\p{Lu}/u.test(before + character) ||
    /^\p{Lu}{2}\p{Ll}/u.test(before + character + after);
  return isCaseMixed ? -2 : undefined;
}

function latinPoints(sighting: NonAsciiCharacter, alphabet: string): number {
  const { character, before, after } = sighting;
  const isNative = alphabet.includes(character) || alphabet.includes(character.toLowerCase());
  // Accented letters normally stand among plain ones. A run of them suggests another script,
  // misread.
  if (before > '\x7f' && after > '\x7f') return -0.5;
  if (!isNative) return -0.5;
  return ASCII_LETTER.test(before + after) ? 1 : 0.4;
}

function alphabetPoints(sighting: NonAsciiCharacter, script: RegExp, frequent: string): number {
  const { character, before, after } = sighting;
  if (!script.test(character) || ASCII_LETTER.test(before + after)) return -2;
  if (/[ךםןףץς]/.test(character) && LETTER.test(after)) return -2;
  if (!script.test(before + after)) return 0.3;
  return (
    (frequent.includes(character.toLowerCase()) ? 1.5 : 0.3) - (/\p{Lu}/u.test(character) ? 0.3 : 0)
  );
}

function doubleBytePoints(
  sighting: NonAsciiCharacter,
  page: CodePage & { kind: 'double-byte' },
): number {
  const { character, before, after } = sighting;
  if (IMPOSSIBLE.test(character)) return -5;
  const bytes = iconv.encode(character, page.name);
  // An accented letter and the plain one after it often make a valid pair.
  const isAlone = before <= '\x7f' && after <= '\x7f';
  if (bytes.length !== 2 || (isAlone && ASCII_LETTER.test(before + after))) return 0;
  if (page.frequent.test(character)) return 4;
  const code = bytes.readUInt16BE();
  const isExtension = (code & 0xff) < 0xa1 && /^(gb|euc)/.test(page.name);
  return !isExtension && page.everyday.some(([from, to]) => code >= from && code <= to)
    ? 2.4
    : -0.5;
}

/** How much the sample looks like real text when read in that code page: about 1 for each byte. */
function scoreCodePage(sample: Buffer, page: CodePage): number {
  const sightings = findNonAsciiCharacters(iconv.decode(sample, page.name));
  const total = (points: (sighting: NonAsciiCharacter) => number): number =>
    sightings.reduce((sum, sighting) => sum + points(sighting), 0);
  switch (page.kind) {
    case 'latin':
      return Math.max(
        ...page.alphabets.map((letters) =>
          total((one) => scoreNonLetter(one) ?? latinPoints(one, letters)),
        ),
      );
    case 'alphabet':
      return total((one) => scoreNonLetter(one) ?? alphabetPoints(one, page.script, page.frequent));
    case 'double-byte':
      return total((one) => doubleBytePoints(one, page));
  }
}

/**
 * The legacy encoding in which the sample reads best. chardet's statistics need a few sentences of
 * prose, which a list of names or a short table does not have, so they only settle close cases.
 */
export function guessCodePage(sample: Buffer): string {
  const size = sample.filter((byte) => byte >= 0x80).length;
  const statistics = chardet.analyse(sample);
  const ranked = CODE_PAGES.map((page) => {
    const match = statistics.find(({ name }) => name.toLowerCase() === page.name);
    const fit = scoreCodePage(sample, page) / size + (match?.confidence ?? 0) / 1000;
    return { name: page.name, fit: fit - (page.rarity ?? 0) };
  });
  return ranked.reduce((best, next) => (next.fit > best.fit ? next : best)).name;
}
