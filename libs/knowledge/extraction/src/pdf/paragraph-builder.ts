import { type Block, heading, paragraph } from '../reading.js';
import type { Line, TextRun } from './lines.js';
import { joinMarks } from './text-marks.js';

const HEADING_RATIO = 1.08;
const MAX_HEADING = 200;
const UNSPACED = /^[\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{sc=Thai}，]{2}$/u;
const LIST_ITEM = /^([•◦▪■●○‣*·–☐☑☒□❑\uf020-\uf0ff\ufffd-]|\(?\d{1,2}[.)])\s/;
const NUMBERED = /^\(?\d{1,2}[.)]\s/;
/** At body size, a heading is one or two short lines. */
const MAX_SMALL_HEADING = 100;
const TITLE_RATIO = 1.3;

/** A line as one run. The cells of a table's row stay apart. */
export function flattened(line: Line): TextRun {
  const main = line.reduce((longest, run) =>
    run.text.length > longest.text.length ? run : longest,
  );
  return {
    ...main,
    text: line.map(({ text }) => text).join(line.length > 1 ? '\t' : ''),
    isEmphasized: line.every(({ isEmphasized }) => isEmphasized),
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
  private readonly isBodyEmphasized: boolean;

  constructor(lines: readonly TextRun[]) {
    this.bodySize = commonest(lines.map((line) => [sizeOf(line), line.text.length]));
    this.isBodyEmphasized =
      commonest(lines.map((line) => [Number(line.isEmphasized ?? false), line.text.length])) === 1;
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
      if (
        next &&
        this.continuesParagraph(line, next) &&
        !this.partsHeading(group, next, lines[index + 2])
      )
        continue;
      const text = joinMarks(this.joinLines(group));
      const level = this.findHeadingLevel(group, text, next);
      yield level > 0 ? heading(level, text) : paragraph(text);
      group = [];
    }
  }

  hasTitleSize(line: TextRun): boolean {
    return line.size >= this.bodySize * TITLE_RATIO;
  }

  /** 0 for a paragraph. */
  private findHeadingLevel(
    group: readonly TextRun[],
    text: string,
    next: TextRun | undefined,
  ): number {
    const last = group.at(-1);
    const items = group.filter((line) => LIST_ITEM.test(line.text));
    const isList =
      items.length > 1 ||
      items.some((item) => !NUMBERED.test(item.text)) ||
      (items.length > 0 &&
        next !== undefined &&
        NUMBERED.test(next.text) &&
        next.size === last?.size &&
        next.isEmphasized === last.isEmphasized);
    if (!last || isList || text.length > MAX_HEADING || /[.,;]$/.test(text)) return 0;
    if (group.some((line) => this.hasHeadingSize(line)))
      return Math.min(3, this.headingSizes.indexOf(sizeOf(last)) + 1);
    const isCapitals =
      group.length === 1 &&
      /^[\d. ]*\p{Lu}{4}[\p{Lu} &-]*$/u.test(text) &&
      /\p{Ll}/u.test(next?.text ?? '') &&
      (next?.text.length ?? 0) > 40;
    const standsOut =
      isCapitals || (group.every((line) => this.mayBeSmallHeading(line)) && next !== undefined);
    const isShort =
      group.length <= 2 && text.length <= MAX_SMALL_HEADING && !/^\p{Ll}|: \S*\d/u.test(text);
    if (!standsOut || !isShort) return 0;
    return Math.min(3, this.headingSizes.length) + (/^\d+\.\d/.test(text) ? 2 : 1);
  }

  private mayBeSmallHeading(line: TextRun): boolean {
    const isOneText = !line.text.replace(/^[\d.]+\t/, '').includes('\t');
    return (
      line.isEmphasized === true &&
      !this.isBodyEmphasized &&
      isOneText &&
      sizeOf(line) >= this.bodySize * 0.9 &&
      /\p{L}{2}/u.test(line.text)
    );
  }

  /** A bold or italic heading may stand as close to its neighbours as any line. Bold words within a sentence are none. */
  private partsHeading(
    group: readonly TextRun[],
    next: TextRun,
    afterNext: TextRun | undefined,
  ): boolean {
    const opensSentence = (line: TextRun | undefined): boolean =>
      !/^\p{Ll}/u.test(line?.text ?? '');
    if (!opensSentence(next)) return false;
    if (!next.isEmphasized)
      return group.length <= 2 && group.every((line) => this.mayBeSmallHeading(line));
    const last = group.at(-1);
    return (
      !last?.isEmphasized &&
      /[.!?:。]$/.test(last?.text ?? '') &&
      this.mayBeSmallHeading(next) &&
      opensSentence(afterNext)
    );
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
