import { type PageText, proseOf } from './layout.js';
import type { TextRun } from './lines.js';

/** The share of a page's height, at the top and at the bottom, that running text stands in. */
const MARGIN = 0.12;
const MAX_NUMBERS = 8;

/** The lines in the margins that a gap sets apart from the body. */
function marginsOf(page: PageText): TextRun[] {
  const lines = proseOf(page).sort((a, b) => a.y - b.y);
  const depth = (page.bottom - page.top) * MARGIN;
  return [lines, lines.toReversed()].flatMap((inwards, side) => {
    const outer = inwards
      .slice(0, 4)
      .filter(({ y }) => (side === 0 ? y - page.top : page.bottom - y) < depth);
    const last = outer.findLastIndex(
      ({ y, size }, at) => Math.abs((inwards[at + 1]?.y ?? Infinity) - y) > 1.7 * size,
    );
    return outer.slice(0, last + 1);
  });
}

/** Lines match when they are the same but for a number that goes up with the page. Other numbers are data. */
function keysOf({ text, size }: TextRun, page: number): string[] {
  const counted = [...text.matchAll(/\d+/g)]
    .slice(-MAX_NUMBERS)
    .map(
      ({ 0: digits, index }) =>
        `${text.slice(0, index)}#${Number(digits) - page}${text.slice(index + digits.length)}`,
    );
  const isPageNumber = (key: string): boolean =>
    Math.abs(Number(/#(-?\d+)/.exec(key)?.[1])) < 3 ||
    /^\W*#-?\d{1,3}\W*$|\t#-?\d{1,3}$|^#-?\d{1,3}\t/.test(key);
  return [text, ...counted.filter(isPageNumber)].map((key) => `${Math.round(size)} ${key}`);
}

/** Finds running headers and footers. `texts` has each once, without bare page numbers. */
export function findRunningText(
  pages: readonly PageText[],
  isTitle: (line: TextRun) => boolean,
): { lines: Set<TextRun>; texts: string[] } {
  const matches = new Map<string, Map<number, TextRun>>();
  pages.forEach((page, index) => {
    for (const line of marginsOf(page).filter((one) => !isTitle(one)))
      for (const key of keysOf(line, index + 1))
        matches.set(key, (matches.get(key) ?? new Map<number, TextRun>()).set(index, line));
  });
  // Left and right pages may differ, and the first may have none.
  const least = Math.max(2, pages.length <= 4 ? pages.length - 1 : Math.max(3, pages.length * 0.4));
  const lines = new Set<TextRun>();
  const texts: string[] = [];
  for (const found of matches.values()) {
    if (found.size < least) continue;
    const [first] = found.values();
    if (first && !lines.has(first) && /\p{L}/u.test(first.text)) texts.push(first.text);
    for (const line of found.values()) lines.add(line);
  }
  return { lines, texts };
}
