import type { Drawing } from './drawing.js';
import { type PageText, proseOf } from './layout.js';
import { linesOf, type TextRun } from './lines.js';

/** Larger images are decoded only for OCR. Smaller ones may be the letters of a font. */
export const MAX_IMAGE_PIXELS = 256 * 256;
const MAX_STAMP_LINES = 3;
const MAX_STAMP_CHARACTERS = 150;
const MIN_COVERED_SHARE = 0.25;
/** With no text and this many shapes, the letters are probably drawn as outlines. */
const MIN_OUTLINES = 50;
const MAX_LISTED_PAGES = 20;

function textOf(lines: readonly TextRun[]): string {
  return lines.map(({ text }) => text).join(' ');
}

export function isScan(
  runs: readonly TextRun[],
  { imageArea, pathCount }: Drawing,
  pageArea: number,
): boolean {
  if (textOf(runs).length > MAX_STAMP_CHARACTERS || linesOf(runs).length > MAX_STAMP_LINES)
    return false;
  return (
    imageArea >= pageArea * MIN_COVERED_SHARE || (runs.length === 0 && pathCount >= MIN_OUTLINES)
  );
}

function lacksText({ content, values, isScan }: PageText): boolean {
  return isScan || content.length + values.length === 0;
}

/**
 * Whether all the text is a scanner's stamp. Slides also have few words, but those differ by page.
 */
export function hasOnlyStamps(pages: readonly PageText[]): boolean {
  if (
    !pages.every(
      (page) => lacksText(page) && page.values.length === 0 && page.content.every(Array.isArray),
    )
  )
    return false;
  const words = pages.map((page) => textOf(proseOf(page)).replace(/\P{L}/gu, '')).filter(Boolean);
  const isRepeated = words.length > 1 && new Set(words).size === 1;
  return isRepeated || words.every((stamp) => /scann|^page(of)?$/i.test(stamp));
}

export function listOfPages(numbers: readonly number[]): string {
  return (
    numbers.slice(0, MAX_LISTED_PAGES).join(', ') + (numbers.length > MAX_LISTED_PAGES ? ', …' : '')
  );
}

export function warningsOfScans(pages: readonly PageText[]): string[] {
  const numbers = pages.flatMap((page, index) => (lacksText(page) ? index + 1 : []));
  return numbers.length === 0
    ? []
    : [`These pages have little or no text, and may be scans: ${listOfPages(numbers)}.`];
}
