import { readFileSync } from 'node:fs';
import { decodeData, decodeText, encodingOf } from '#platform/text';
import type { Block, FileType, Findings, Format, ReadRequest } from '../reading.js';

const BLOCK_CHARACTERS = 65_536;
const DATA_TYPES: readonly FileType[] = ['csv', 'tsv', 'json'];

/** `declaration` finds the encoding that a format names within the file. */
export function textOf(file: ReadRequest, findings: Findings, declaration?: RegExp): string {
  const bytes = readFileSync(file.path);
  const declared = declaration?.exec(bytes.toString('latin1', 0, 4096))?.[1];
  findings.encoding = file.encoding ?? encodingOf(bytes, declared);
  const decode = DATA_TYPES.includes(file.type) ? decodeData : decodeText;
  const text = decode(bytes, findings.encoding);
  if (text.includes('\ufffd')) {
    findings.warnings.push(
      `Some characters are not valid ${findings.encoding}. If the file has another encoding, delete it and upload it with the field "encoding".`,
    );
  }
  return text;
}

/** The text as it is, in pieces that end where a line does. */
export function* plainBlocksOf(text: string, findings: Findings): Generator<Block> {
  const lineEnd = /\n\s*/g;
  for (let start = 0; start < text.length;) {
    lineEnd.lastIndex = start + BLOCK_CHARACTERS;
    const end = lineEnd.test(text) ? lineEnd.lastIndex : text.length;
    yield { text: text.slice(start, end) };
    findings.progress = end / text.length;
    start = end;
  }
}

export const read: Format = (file, findings) =>
  plainBlocksOf(textOf(file, findings, /^<\?xml[^>]+encoding=["']([\w-]+)/), findings);
