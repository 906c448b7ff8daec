import { type Block, heading, paragraph } from '../reading.js';
import type { Line, TextRun } from './lines.js';

const HEADING_RATIO = 1.08;
const MAX_HEADING = 200;
const UNSPACED = /^[\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{sc=Thai}，]{2}$/u;
const LIST_ITEM = /^([•◦▪■●○‣*·–-]|\(?\d{1,2}[.)])\s/;

/** A line as one run. The cells of a table's row stay apart. */
export function flattened(line: Line): TextRun {
  const main = line.reduce((longest, run) =>
    run.text.length > longest.text.length ? run : longest,
  );
  return {
    ...main,
    text: line.map(({ text }) => text).join(line.length > 1 ? '\t' : ''),
    left: Math.min(...line.map(({ left }) => left)),
    right: Math.max(...line.map(({ right }) => right)),
  };
}

function sizeOf({ size }: TextRun): number {
  return Math.round(size * 2) / 2;
}

function commonest(weighted: Iterable<[number, number]>): number {
  const totals = new Map<number, number>();
  for (const [value, weight] of weighted) totals.set(value, (totals.get(value) ?? 0) + weight);
  return [...totals].sort((a, b) => b[1] - a[1])[0]?.[0] ?? 0;
}

/** Makes paragraphs and headings of a document's lines, going by what is usual in that document. */
export class ParagraphBuilder {
  private readonly words = new Set<string>();
  private readonly bodySize: number;
  /** The distance between baselines, in font sizes. */
  private readonly leading: number;
  private readonly headingSizes: number[];

  constructor(lines: readonly TextRun[]) {
    this.bodySize = commonest(lines.map((line) => [sizeOf(line), line.text.length]));
    const steps = lines.map((line, index) => (line.y - (lines[index - 1]?.y ?? 0)) / line.size);
    this.leading =
      commonest(
        steps
          .filter((step) => step > 0.8 && step < 2.6)
          .map((step) => [Math.round(step * 10) / 10, 1]),
      ) || 1.2;
    const large = lines.filter((line) => this.hasHeadingSize(line)).map(sizeOf);
    this.headingSizes = [...new Set(large)].sort((a, b) => b - a);
    for (const { text } of lines) {
      for (const word of text.toLowerCase().match(/\p{L}+(?:-\p{L}+)*/gu) ?? [])
        this.words.add(word);
    }
  }

  *toBlocks(lines: readonly TextRun[]): Generator<Block> {
    let group: TextRun[] = [];
    for (const [index, line] of lines.entries()) {
      group.push(line);
      const next = lines[index + 1];
      if (next && this.continuesParagraph(line, next)) continue;
      const text = this.joinLines(group);
      const isHeading =
        group.some((one) => this.hasHeadingSize(one)) &&
        text.length <= MAX_HEADING &&
        !/[.,;]$/.test(text);
      const level = Math.min(3, this.headingSizes.indexOf(sizeOf(line)) + 1);
      yield isHeading && level > 0 ? heading(level, text) : paragraph(text);
      group = [];
    }
  }

  private hasHeadingSize(line: TextRun): boolean {
    return sizeOf(line) >= this.bodySize * HEADING_RATIO && /\p{L}{2}/u.test(line.text);
  }

  private continuesParagraph(line: TextRun, next: TextRun): boolean {
    if (Math.abs(line.size - next.size) > 0.07 * line.size) return false;
    const step = (next.y - line.y) / line.size;
    // Upwards is the top of the next column.
    if (step < 0) return /[\p{Ll},-]$/u.test(line.text) && /^\p{Ll}/u.test(next.text);
    const isIndented = next.left - line.left > 0.7 * line.size && /[.!?:。]$/.test(line.text);
    return step <= Math.max(this.leading, 1.2) * 1.25 && !isIndented;
  }

  /** A line that ran out of room goes on in the next. One that ended early keeps its break. */
  private joinLines(group: readonly TextRun[]): string {
    const widest = group.reduce((width, { left, right }) => Math.max(width, right - left), 0);
    return group
      .map((line, index) => {
        const next = group[index + 1]?.text;
        if (next === undefined) return line.text;
        if (/\p{L}[-‐\xad]$/u.test(line.text) && /^[\p{L}\d]/u.test(next))
          return this.resolveHyphen(line.text, next);
        const isFull = line.right - line.left > widest * 0.75 && !(line.text + next).includes('\t');
        if (!isFull || LIST_ITEM.test(next)) return `${line.text}\n`;
        return UNSPACED.test(line.text.slice(-1) + next.slice(0, 1)) ? line.text : `${line.text} `;
      })
      .join('');
  }

  /** A hyphen at a line's end goes, unless the document's other words show that it belongs. */
  private resolveHyphen(text: string, next: string): string {
    const start = (/[\p{L}-]*$/u.exec(text.slice(-80, -1))?.[0] ?? '').toLowerCase();
    const end = /^\p{Ll}+/u.exec(next)?.[0];
    if (end === undefined) return text;
    const belongs =
      !this.words.has(start + end) && (start.includes('-') || this.words.has(`${start}-${end}`));
    return belongs ? text : text.slice(0, -1);
  }
}
