import { AnnotationMode, OPS, type PDFPageProxy } from 'pdfjs-dist/legacy/build/pdf.mjs';
import type { TextRun } from './lines.js';

/** Larger images are not decoded. Smaller ones may be the letters of a font. */
export const MAX_IMAGE_PIXELS = 256 * 256;
const MAX_STAMP_LINES = 3;
const MAX_STAMP_CHARACTERS = 150;
const MIN_COVERED_SHARE = 0.25;
const MAX_LISTED_PAGES = 20;

export interface PageText {
  readonly lines: TextRun[];
  /** What was filled in. */
  readonly values: string[];
  /** It is a picture, with no more text than a scanner or a fax stamps on one. */
  readonly isScan: boolean;
}

/** The area that images cover, from the transforms that scale them, without decoding any. */
async function areaOfImagesOn(page: PDFPageProxy): Promise<number> {
  const { fnArray, argsArray } = await page.getOperatorList({
    annotationMode: AnnotationMode.DISABLE,
  });
  const saved: number[] = [];
  let [scale, area] = [1, 0];
  const apply = (matrix: unknown): void => {
    const [a = 1, b = 0, c = 0, d = 1] = (matrix ?? []) as number[];
    scale *= Math.abs(a * d - b * c);
  };
  for (const [index, operator] of fnArray.entries()) {
    const args = argsArray[index] as unknown[];
    if (operator === OPS.save) saved.push(scale);
    else if (operator === OPS.restore || operator === OPS.paintFormXObjectEnd)
      scale = saved.pop() ?? 1;
    else if (operator === OPS.paintFormXObjectBegin) {
      saved.push(scale);
      apply(args[0]);
    } else if (operator === OPS.transform) {
      apply(args);
      if (fnArray[index + 1] !== OPS.transform) area += scale;
    }
  }
  return area;
}

function textOf(lines: readonly TextRun[]): string {
  return lines.map(({ text }) => text).join(' ');
}

export async function isScan(page: PDFPageProxy, lines: readonly TextRun[]): Promise<boolean> {
  if (lines.length > MAX_STAMP_LINES || textOf(lines).length > MAX_STAMP_CHARACTERS) return false;
  const [left = 0, bottom = 0, right = 0, top = 0] = page.view;
  const least = (right - left) * (top - bottom) * MIN_COVERED_SHARE;
  return (await areaOfImagesOn(page).catch(() => 0)) >= least;
}

function lacksText({ lines, values, isScan }: PageText): boolean {
  return isScan || lines.length + values.length === 0;
}

/**
 * Whether all the text is a scanner's stamp. Slides also have few words, but those differ by page.
 */
export function hasOnlyStamps(pages: readonly PageText[]): boolean {
  if (!pages.every((page) => lacksText(page) && page.values.length === 0)) return false;
  const words = pages.map(({ lines }) => textOf(lines).replace(/\P{L}/gu, '')).filter(Boolean);
  const isRepeated = words.length > 1 && new Set(words).size === 1;
  return isRepeated || words.every((stamp) => /scann|^page(of)?$/i.test(stamp));
}

export function warningsOfScans(pages: readonly PageText[]): string[] {
  const numbers = pages.flatMap((page, index) => (lacksText(page) ? index + 1 : []));
  if (numbers.length === 0) return [];
  const more = numbers.length > MAX_LISTED_PAGES ? ', …' : '';
  const list = numbers.slice(0, MAX_LISTED_PAGES).join(', ') + more;
  return [`These pages have little or no text, and may be scans: ${list}.`];
}
