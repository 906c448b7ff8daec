import { withInlineMarks } from '../markup/inline.js';
import { markSuperscript } from '../markup/superscripts.js';
import type { Rule } from './drawing.js';

const RIGHT_TO_LEFT = /[\p{sc=Hebrew}\p{sc=Arabic}\p{sc=Syriac}\p{sc=Thaana}]/gu;
/**
 * In font sizes: the smallest gap that is a space, and below, the smallest that parts columns or
 * cells.
 */
const WORD_GAP = 0.15;
const COLUMN_GAP = 1;

/** Text in one place, measured along and across its own direction of writing. */
export interface TextRun {
  readonly text: string;
  readonly left: number;
  readonly right: number;
  /** Its baseline. It grows down the page. */
  readonly y: number;
  readonly size: number;
  readonly isEmphasized?: boolean;
}

/** The runs on one baseline, in reading order. Wide gaps part them. */
export type Line = readonly TextRun[];

export function isRightToLeft(text: string): boolean {
  const count = text.match(RIGHT_TO_LEFT)?.length ?? 0;
  return count > 0 && count * 3 >= (text.match(/\p{L}/gu)?.length ?? 0);
}

/** From the right, except that Latin words and numbers among them still run from the left. */
function inRightToLeftOrder(runs: TextRun[]): TextRun[] {
  const groups: TextRun[][] = [];
  const isLatin = (run?: TextRun): boolean =>
    run !== undefined && /[\p{L}\d]/u.test(run.text) && !isRightToLeft(run.text);
  runs.forEach((run, index) => {
    const open = groups[0];
    const isInfix = isLatin(runs[index + 1]) && !/\p{L}/u.test(run.text);
    if (open && isLatin(open[0]) && (isLatin(run) || isInfix)) open.push(run);
    else groups.unshift([run]);
  });
  return groups.flat();
}

/** TeX draws an accent by itself, over the letter that follows. */
function withAccentsJoined(text: string): string {
  const marks = {
    '´': '\u0301',
    '¨': '\u0308',
    ˆ: '\u0302',
    '˜': '\u0303',
    ˇ: '\u030c',
    '¸': '\u0327',
    '˘': '\u0306',
  };
  return text.replace(
    /(?<!\p{L}(?=´[st]\b))([´¨ˆ˜ˇ¸˘])(\p{L})/gu,
    (_, accent: keyof typeof marks, letter: string) =>
      letter.replace('ı', 'i').concat(marks[accent]),
  );
}

/** An exponent, or the number of a note. Raised letters are mostly endings and logos. */
function isRaisedNumber({ text, size, y }: TextRun, main: TextRun): boolean {
  return size < main.size * 0.85 && main.y - y > main.size * 0.2 && /^[\d\s,+−–-]+$/.test(text);
}

function joined(runs: TextRun[]): TextRun {
  const main = runs.reduce((longest, run) =>
    run.text.length > longest.text.length ? run : longest,
  );
  const spaced = runs.map((run, index) => ({
    ...run,
    text: isRaisedNumber(run, main) ? markSuperscript(run.text) : run.text,
    isApart: run.left - (runs[index - 1]?.right ?? run.left) > WORD_GAP * run.size,
  }));
  const words = spaced.flatMap((run) => (run.isApart ? [{ ...run, text: ' ' }, run] : [run]));
  const ordered = isRightToLeft(runs.map(({ text }) => text).join(''))
    ? inRightToLeftOrder(words)
    : words;
  return {
    ...main,
    text: withAccentsJoined(
      withInlineMarks(ordered.map(({ text }) => text).join(''))
        .replace(/\s+/g, ' ')
        .trim(),
    ),
    isEmphasized:
      runs.every(({ isEmphasized, text }) => isEmphasized === true || !/\p{L}/u.test(text)) &&
      main.isEmphasized,
    left: runs[0]?.left ?? 0,
    right: runs.reduce((right, run) => Math.max(right, run.right), -Infinity),
  };
}

/** Whether a cell's border stands in the gap between two runs. */
function isParted(before: TextRun, run: TextRun, borders: readonly Rule[]): boolean {
  const y = run.y - run.size / 3;
  return (
    run.left - before.right > WORD_GAP * run.size &&
    borders.some(
      ({ left, top, bottom }) =>
        left > before.right && left < run.left && top < y - run.size / 2 && bottom > y,
    )
  );
}

function lineOf(runs: TextRun[], borders: readonly Rule[]): Line {
  const groups: TextRun[][] = [];
  let last: TextRun | undefined;
  for (const run of runs.sort((a, b) => a.left - b.left)) {
    // Some programs make bold type by drawing it twice.
    if (run.text === last?.text && run.left - last.left < (run.right - run.left) / 4) continue;
    if (!last || run.left - last.right > COLUMN_GAP * run.size || isParted(last, run, borders))
      groups.push([]);
    groups.at(-1)?.push(run);
    last = run;
  }
  const line = groups.map(joined);
  return isRightToLeft(line.map(({ text }) => text).join('')) ? line.reverse() : line;
}

/** Lines in the order that the page draws them, which is nearly always the order of reading. */
export function linesOf(runs: readonly TextRun[], rules: readonly Rule[] = []): Line[] {
  const lines: TextRun[][] = [];
  let anchor: TextRun | undefined;
  for (const run of runs) {
    const isLevel = anchor && Math.abs(run.y - anchor.y) < 0.55 * Math.max(run.size, anchor.size);
    if (!isLevel) lines.push([]);
    if (!isLevel || run.size >= (anchor?.size ?? 0)) anchor = run;
    lines.at(-1)?.push(run);
  }
  const borders = rules.filter(({ left, right, top, bottom }) => bottom - top > right - left);
  return lines.map((line) => lineOf(line, borders));
}
