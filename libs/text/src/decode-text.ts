import chardet from 'chardet';
import iconv from 'iconv-lite';
import { isUtf8 } from 'node:buffer';

const SAMPLE_BYTES = 65_536;

function encodingOf(bytes: Buffer): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  if (isUtf8(bytes)) return 'utf-8';
  const guess = chardet.detect(bytes.subarray(0, SAMPLE_BYTES));
  return guess && iconv.encodingExists(guess) ? guess : 'windows-1252';
}

/** A file's text, whatever its encoding and line ends, in a form that Postgres can store. */
export function decodeText(bytes: Buffer): string {
  return iconv.decode(bytes, encodingOf(bytes)).replace(/\r\n?/g, '\n').replaceAll('\0', '');
}
