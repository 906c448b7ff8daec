import type { Block, FormatReader } from '../reading.js';
import { textOf } from './text.js';

const MAX_MARKUP_LINE = 2000;
const FRONT_MATTER = /^---\n(?:[\w-]+:.*\n)(?:.*\n){0,200}?(?:---|\.\.\.)\n/;
const FENCE = /^\s*(`{3,}(?!.*`)|~{3,})/;
const HASHES = /^ {0,3}(#{1,6})[ \t\xa0]+(\S.*)/;
const UNDERLINE = /^ {0,3}(=+|-{2,})\s*$/;
const TABLE_RULE = /^(?=.*\|)(?=.*-)[ \t|:-]+\s*$/;
const LIST_OR_QUOTE = /^\s*([-*+>]|\d+[.)])\s/;

/** Reads a text line by line, with a look at the one that comes next. */
class LineCursor {
  constructor(
    private readonly text: string,
    public at: number,
  ) {}

  get next(): string {
    return this.text.slice(this.at, this.text.indexOf('\n', this.at) + 1 || undefined);
  }

  takeNextLine(): string {
    const line = this.next;
    this.at += line.length;
    return line;
  }
}

function titleOf(line: string): string {
  return line
    .slice(0, MAX_MARKUP_LINE)
    .trim()
    .replace(/ (#+|\{#[\w-]+\})$/, '')
    .replace(/!?\[([^[\]]*)\]\([^()]*\)/g, '$1')
    .replace(/\*\*|`/g, '');
}

function codeAfter(opening: string, fence: string, lines: LineCursor): Block {
  let text = opening;
  while (lines.next !== '') {
    const line = lines.takeNextLine();
    text += line;
    if (line.trim().startsWith(fence) && /^[`~]+$/.test(line.trim())) break;
  }
  return { text, whole: true };
}

function* tableUnder(header: string, lines: LineCursor): Generator<Block> {
  const rule = lines.takeNextLine();
  const lead = header.replace(/ {2,}/g, ' ') + rule.replace(/-{4,}/g, '---');
  yield {
    text: header + rule + (lines.next.includes('|') ? lines.takeNextLine() : ''),
    whole: true,
    lead,
    opensTable: true,
  };
  while (lines.next.includes('|')) yield { text: lines.takeNextLine(), whole: true, lead };
}

/** The content is the file's own text. Only its structure is read: headings, tables and code. */
export const read: FormatReader = function* (file, report) {
  const text = textOf(file, report);
  let prose = FRONT_MATTER.exec(text)?.[0] ?? '';
  const lines = new LineCursor(text, prose.length);
  for (let startsParagraph = true; lines.next !== '';) {
    const line = lines.takeNextLine();
    const fence = FENCE.exec(line.slice(0, MAX_MARKUP_LINE))?.[1];
    const [, hashes, title = ''] = HASHES.exec(line) ?? [];
    const next = lines.next.slice(0, MAX_MARKUP_LINE);
    const mayBeTitle = startsParagraph && line.trim() !== '' && !LIST_OR_QUOTE.test(line);
    let blocks: Iterable<Block> | undefined;
    if (fence) blocks = [codeAfter(line, fence, lines)];
    else if (hashes)
      blocks = [{ text: line, heading: { level: hashes.length, title: titleOf(title) } }];
    else if (line.includes('|') && TABLE_RULE.test(next)) blocks = tableUnder(line, lines);
    else if (mayBeTitle && UNDERLINE.test(next)) {
      const level = next.includes('=') ? 1 : 2;
      blocks = [{ text: line + lines.takeNextLine(), heading: { level, title: titleOf(line) } }];
    } else prose += line;

    startsParagraph = blocks !== undefined || line.trim() === '';
    if (blocks || (startsParagraph && next.trim() !== '')) {
      if (prose) yield { text: prose };
      yield* blocks ?? [];
      prose = '';
      report.progress = lines.at / text.length;
    }
  }
  if (prose) yield { text: prose };
};
