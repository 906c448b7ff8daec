import { decodeData, decodeText, detectEncoding } from '#platform/text';
import type { Block, FileType, FormatReader, ReadReport, ReadRequest } from '../reading.js';
import { bytesOf } from '../source.js';

const BLOCK_CHARACTERS = 65_536;
const DATA_TYPES: readonly FileType[] = ['csv', 'tsv', 'json'];

/** `declaration` finds the encoding that a format names within the file. */
export function textOf(file: ReadRequest, report: ReadReport, declaration?: RegExp): string {
  const bytes = bytesOf(file);
  const declared = declaration?.exec(bytes.toString('latin1', 0, 4096))?.[1];
  report.encoding = file.encoding ?? detectEncoding(bytes, declared);
  const decode = DATA_TYPES.includes(file.type) ? decodeData : decodeText;
  const text = decode(bytes, report.encoding);
  if (text.includes('\ufffd')) {
    report.warnings.push(
      `Some characters are not valid ${report.encoding}. If the file has another encoding, delete it and upload it with the field "encoding".`,
    );
  }
  return text;
}

/** The text as it is, in pieces that end where a line does. */
export function* plainBlocksOf(text: string, report: ReadReport): Generator<Block> {
  const lineEnd = /\n\s*/g;
  for (let start = 0; start < text.length;) {
    lineEnd.lastIndex = start + BLOCK_CHARACTERS;
    const end = lineEnd.test(text) ? lineEnd.lastIndex : text.length;
    yield { text: text.slice(start, end) };
    report.progress = end / text.length;
    start = end;
  }
}

export const read: FormatReader = (file, report) =>
  plainBlocksOf(textOf(file, report, /^<\?xml[^>]+encoding=["']([\w-]+)/), report);
