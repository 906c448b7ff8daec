import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { guessCodePage } from './code-pages/guess-code-page.js';

const SAMPLE_BYTES = 65_536;

const BYTE_ORDER_MARKS = [
  ['utf-32le', 'fffe0000'],
  ['utf-32be', '0000feff'],
  ['utf-16le', 'fffe'],
  ['utf-16be', 'feff'],
  ['utf-8', 'efbbbf'],
] as const;

/** What is called Latin-1 or GB2312 is nearly always the larger set that Windows writes. */
const SUPERSETS: readonly [RegExp, string][] = [
  [/^(iso-?8859-1|latin-?1|(us-)?ascii)$/i, 'windows-1252'],
  [/^(gb2312|gbk)$/i, 'gb18030'],
];

const JIS = 'iso-2022-jp';

export function isKnownEncoding(name: string): boolean {
  return name.toLowerCase() === JIS || iconv.encodingExists(name);
}

function markedEncodingOf(bytes: Buffer): string | undefined {
  const start = bytes.toString('hex', 0, 4);
  return BYTE_ORDER_MARKS.find(([, mark]) => start.startsWith(mark))?.[0];
}

/** UTF-16 without a byte-order mark has its zero bytes at all even or all odd offsets. */
function unmarkedUtf16Of(sample: Buffer): string | undefined {
  let even = 0;
  let odd = 0;
  for (let at = 0; at + 1 < sample.length; at += 2) {
    if (sample[at] === 0 && sample[at + 1] !== 0) even++;
    if (sample[at] !== 0 && sample[at + 1] === 0) odd++;
  }
  const [many, few] = [Math.max(even, odd), Math.min(even, odd)];
  if (many < 2 || few * 5 > many) return undefined;
  // Outside Latin script, only spaces and line ends give zeros. The other letters give it away.
  // eslint-disable-next-line no-control-regex -- control characters are what it looks for
  const readsAsUtf8 = isUtf8(sample) && !/[\x01-\x08\x0e-\x19]/.test(sample.toString('latin1'));
  if (many < sample.length / (readsAsUtf8 ? 3 : 100)) return undefined;
  const encoding = odd > even ? 'utf-16le' : 'utf-16be';
  const isSpaced = /[ \n]/.test(iconv.decode(sample, encoding));
  return isSpaced || many >= sample.length / 3 ? encoding : undefined;
}

/** UTF-8 that was cut short, or had a few foreign bytes pasted in. */
function isMostlyUtf8(sample: Buffer): boolean {
  const characters = sample.toString('utf8').match(/[^\0-\x7f]/gu) ?? [];
  return characters.filter((character) => character === '\ufffd').length * 5 < characters.length;
}

/** The lines that tell encodings apart, from wherever in the file they are. */
function nonAsciiSampleOf(bytes: Buffer): Buffer {
  const lines: Buffer[] = [];
  for (let at = 0, size = 0, taken = 0; at < bytes.length && size < SAMPLE_BYTES / 4; at++) {
    if ((bytes[at] ?? 0) < 0x80) continue;
    const start = Math.max(taken, at - 20);
    const length = bytes.subarray(at, at + 2000).findIndex((byte) => byte === 10 || byte === 13);
    taken = at = length < 0 ? at + 2000 : at + length + 1;
    lines.push(bytes.subarray(start, at--));
    size += taken - start;
  }
  return Buffer.concat(lines);
}

/** `declared` is the encoding that the file names. It is used only if the bytes are ambiguous. */
export function detectEncoding(bytes: Buffer, declared?: string): string {
  const start = bytes.subarray(0, SAMPLE_BYTES);
  const unicode = markedEncodingOf(bytes) ?? unmarkedUtf16Of(start);
  if (unicode) return unicode;
  if (isUtf8(bytes)) return start.includes('\x1b$B') ? JIS : 'utf-8';
  const sample = nonAsciiSampleOf(bytes);
  if (isMostlyUtf8(sample)) return 'utf-8';
  if (declared && isKnownEncoding(declared) && !/^utf/i.test(declared)) return declared;
  return guessCodePage(sample);
}

function withoutControls(text: string): string {
  return (
    text
      // eslint-disable-next-line no-control-regex -- it removes control characters and colour codes
      .replace(/\x1b\[[\d;]{0,20}m|[\0-\x08\x0e-\x1f\x7f\xad\ufeff]/g, '')
      .replace(/\r\r\n|\r\n?/g, '\n')
  );
}

/** Normalises to NFC and `\n`, and removes characters that Postgres or a reader refuses. */
export function cleanText(text: string): string {
  return withoutControls(text)
    .replace(/[\v\f\x85\u2028\u2029]/g, '\n')
    .toWellFormed()
    .normalize();
}

/** The text as it was written, with its line ends and control characters. */
export function decodeExactly(bytes: Buffer, encoding: string): string {
  if (encoding.toLowerCase() === JIS) return new TextDecoder(JIS).decode(bytes);
  const superset = SUPERSETS.find(([name]) => name.test(encoding))?.[1];
  return iconv.decode(bytes, superset ?? encoding);
}

/** A file's text, whatever its encoding and line ends, in a form that Postgres can store. */
export function decodeText(bytes: Buffer, encoding = detectEncoding(bytes)): string {
  return cleanText(decodeExactly(bytes, encoding));
}

/**
 * For a parser, to which only CR and LF end a line: other breaks are part of a value. What it finds
 * still needs `cleanText`.
 */
export function decodeData(bytes: Buffer, encoding: string): string {
  return withoutControls(decodeExactly(bytes, encoding));
}
