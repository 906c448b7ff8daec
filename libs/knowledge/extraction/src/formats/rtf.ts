import { isUtf8 } from 'node:buffer';
import { RtfParser } from '../legacy/rtf-parser.js';
import type { Block, FormatReader } from '../reading.js';
import { bytesOf } from '../source.js';

/** RTF is ASCII, but a program that fills in a template may write UTF-8 into it. */
function withEscapes(bytes: Buffer): string {
  if (!isUtf8(bytes) || /\\bin\d/.test(bytes.toString('latin1'))) return bytes.toString('latin1');
  return bytes
    .toString()
    .replace(/^\ufeff/, '')
    .replace(/[^\0-\x7f]/g, (unit) => `{\\uc0\\u${unit.charCodeAt(0)} }`);
}

export function blocksOfRtf(bytes: Buffer): Block[] {
  return new RtfParser().parse(withEscapes(bytes));
}

export const read: FormatReader = (file) => blocksOfRtf(bytesOf(file));
