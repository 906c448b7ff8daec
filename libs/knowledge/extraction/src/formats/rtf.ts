import { RtfParser } from '../legacy/rtf-parser.js';
import type { Block, FormatReader } from '../reading.js';
import { bytesOf } from '../source.js';

export function blocksOfRtf(bytes: Buffer): Block[] {
  return new RtfParser().parse(bytes.toString('latin1'));
}

export const read: FormatReader = (file) => blocksOfRtf(bytesOf(file));
