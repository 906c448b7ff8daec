import { isRightToLeft, type Line, type TextRun } from './lines.js';

const MIN_LINES = 3;
/** In font sizes. A table's cells are mostly narrower than this, and a column of prose is not. */
const MIN_COLUMN_WIDTH = 10;

function crosses(line: Line, x: number): boolean {
  return line.some(({ left, right }) => left < x && right > x);
}

/** Wrapped text fills its lines, and its sentences run on from one to the next. */
function isProse(runs: readonly TextRun[]): boolean {
  const widest = runs.reduce((width, { left, right }) => Math.max(width, right - left), 0);
  const full = runs.filter(
    ({ left, right, size }) => right - left >= Math.max(widest * 0.7, MIN_COLUMN_WIDTH * size),
  );
  return full.length >= MIN_LINES && full.length * 2 > runs.length;
}

/** The columns that start at that line, if some do, and how many lines they take. */
function columnsAt(
  lines: readonly Line[],
  start: number,
): { count: number; sides: Line[][] } | undefined {
  const [first, second] = (lines[start] ?? []).toSorted((a, b) => a.left - b.left);
  if (!first || !second) return undefined;
  // Near the second column, since lines of the first may end anywhere, but clear of an indent.
  const gutter = Math.max(second.left - 2.5 * second.size, (first.right + second.left) / 2);
  let end = start;
  while (end < lines.length && !crosses(lines[end] ?? [], gutter)) end++;
  const sideOf = (isLeft: boolean): Line[] =>
    lines
      .slice(start, end)
      .map((line) => line.filter(({ left }) => left < gutter === isLeft))
      .filter(({ length }) => length > 0);
  const sides = [sideOf(true), sideOf(false)];
  const shared = lines
    .slice(start, end)
    .filter((line) => new Set(line.map(({ left }) => left < gutter)).size > 1);
  if (shared.length < MIN_LINES || !sides.every((side) => isProse(side.flat()))) return undefined;
  return {
    count: end - start,
    sides: isRightToLeft(first.text + second.text) ? sides.reverse() : sides,
  };
}

/** Where a page draws its columns line by line across the gutter, puts one after the other. */
export function inReadingOrder(lines: readonly Line[]): Line[] {
  const ordered: Line[] = [];
  for (let at = 0; at < lines.length;) {
    const columns = columnsAt(lines, at);
    ordered.push(...(columns ? columns.sides.flatMap(inReadingOrder) : lines.slice(at, at + 1)));
    at += columns?.count ?? 1;
  }
  return ordered;
}
