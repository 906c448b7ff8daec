// Finds tables among a page's lines, from where their text stands and from the lines drawn between.
// The libraries for this are in Python or Java.
import type { Rule } from './drawing.js';
import { isRightToLeft, type Line, type TextRun } from './lines.js';
import { joinMarks } from './text-marks.js';

const MAX_CELL_LINES = 12;
const MAX_CELL_CHARACTERS = 200;
const MAX_COLUMNS = 60;
/** In font sizes: the widest gap between two rows, and the narrowest column of prose. */
const MAX_ROW_GAP = 3.5;
const PROSE_WIDTH = 10;
const MARKER =
  /^([^\p{L}\d]{1,2}|[([]?(\d{1,2}(\.\d+)*|\p{L}|[ivx]+)[.)\]]|\d{1,2}(\.\d{1,2})+\.)$/u;
const BULLET = /^[•◦▪●○‣]\s*/;

export interface Span {
  left: number;
  right: number;
}

export interface Table {
  readonly columns: readonly Span[];
  readonly rows: string[][];
}

/** Lines that stand side by side: a row's cells, some of which may wrap. */
interface Band {
  readonly lines: Line[];
  readonly runs: TextRun[];
  readonly top: number;
  readonly bottom: number;
  readonly size: number;
  readonly cellCount: number;
}

export function isFigure(text: string): boolean {
  return /\d/.test(text) && !/\p{L}{4}|\p{L}.*\s.*\p{L}|^(19|20)\d\d$|^\p{L}+\d+$/u.test(text);
}

export function overlapOf(a: Span, b: Span): number {
  return Math.min(a.right, b.right) - Math.max(a.left, b.left);
}

/** The stretches that the runs cover, from the left. */
function spansOf(runs: readonly TextRun[]): Span[] {
  const spans: Span[] = [];
  for (const { left, right } of runs.toSorted((a, b) => a.left - b.left)) {
    const last = spans.at(-1);
    if (last && left < last.right) last.right = Math.max(last.right, right);
    else spans.push({ left, right });
  }
  return spans;
}

function bandOf(lines: Line[]): Band {
  const runs = lines.flat();
  const [top, bottom, size] = runs.reduce(
    ([least, most, largest], run) => [
      Math.min(least, run.y),
      Math.max(most, run.y),
      Math.max(largest, run.size),
    ],
    [Infinity, -Infinity, 0],
  );
  return { lines, runs, top, bottom, size, cellCount: spansOf(runs).length };
}

/** A page that draws cell by cell goes back up after each one that wraps. */
function bandsOf(lines: readonly Line[]): Band[] {
  const bands: Band[] = [];
  for (const line of lines) {
    const own = bandOf([line]);
    const left = Math.min(...line.map((run) => run.left));
    const isBeside = (band: Band | undefined): boolean =>
      band !== undefined &&
      band.bottom > own.top - 0.8 * own.size &&
      band.runs.some((run) => run.right <= left) &&
      band.runs.every((run) => run.right <= left || run.y < own.top - 0.5 * own.size);
    let start = bands.length;
    while (bands.length - start <= MAX_CELL_LINES && isBeside(bands[start - 1])) start--;
    const isRow =
      bands.length - start <= MAX_CELL_LINES &&
      (bands[start]?.top ?? 0) < own.top + (MAX_CELL_LINES * own.size) / 2;
    const beside = isRow ? bands.slice(start).flatMap((band) => band.lines) : [];
    if (beside.length === 0 || beside.length > MAX_CELL_LINES * MAX_COLUMNS) bands.push(own);
    else bands.splice(start, Infinity, bandOf([...beside, line]));
  }
  return bands;
}

/** The fullest rows set the columns. A cell that reaches over several sets none. */
function columnsOf(bands: readonly Band[]): Span[] {
  const columns: Span[] = [];
  for (const { runs } of bands.toSorted((a, b) => b.cellCount - a.cellCount)) {
    for (const span of spansOf(runs)) {
      const [only, another] = columns.filter((column) => overlapOf(column, span) > 0);
      if (!only) columns.push(span);
      else if (!another)
        Object.assign(only, {
          left: Math.min(only.left, span.left),
          right: Math.max(only.right, span.right),
        });
    }
    if (columns.length > MAX_COLUMNS) return [];
  }
  return columns.sort((a, b) => a.left - b.left);
}

function joinLines(above: string, below: string): string {
  return /\p{L}-$/u.test(above) ? above + below : joinMarks(`${above} ${below}`.trim());
}

function cellsOf({ runs }: Band, columns: readonly Span[]): string[] {
  const cells = columns.map(() => '');
  for (const run of runs) {
    const at = Math.max(
      0,
      columns.findIndex((column) => overlapOf(column, run) >= 0),
    );
    cells[at] = joinLines(cells[at] ?? '', run.text);
  }
  return cells;
}

/** A name and the cells below it may not overlap at all, when they are aligned differently. */
function joinNamesToCells(columns: Span[], rows: string[][], borders: readonly Rule[]): void {
  const [names = [], ...body] = rows;
  const isOneColumn = (at: number): boolean => {
    const [first, second] = [columns[at], columns[at + 1]];
    return (
      first !== undefined &&
      second !== undefined &&
      !(names[at] && names[at + 1]) &&
      !borders.some(({ left }) => left > first.right && left < second.left)
    );
  };
  for (let at = columns.length - 1; at >= 0; at--) {
    if (!names[at] || body.some((row) => row[at])) continue;
    const start = [at, at - 1].find(isOneColumn);
    const [first, second] = start === undefined ? [] : columns.slice(start);
    if (start === undefined || !first || !second) continue;
    columns.splice(start, 2, { left: first.left, right: second.right });
    for (const row of rows) row.splice(start, 2, row.slice(start, start + 2).join(''));
  }
}

function isRuledBetween(above: Band, below: Band, rules: readonly Rule[]): boolean {
  return rules.some(
    (rule) =>
      rule.top > above.bottom &&
      rule.bottom < below.top &&
      below.runs.some((run) => overlapOf(run, rule) > run.size / 3),
  );
}

/** Joins each band that only carries on the cells above it to their row. */
function rowsOf(
  bands: readonly Band[],
  grid: readonly string[][],
  rules: readonly Rule[],
): string[][] {
  const pairs = bands.slice(1).map((band, at) => [bands[at] ?? band, band] as const);
  const ruled = pairs.map(([above, below]) => isRuledBetween(above, below, rules));
  const steps = pairs.map(([above, below]) => (below.top - above.bottom) / below.size);
  const fullSteps = steps.filter(
    (_, at) => grid[at + 1]?.[0] && (bands[at + 1]?.cellCount ?? 0) > 1,
  );
  const rowStep = fullSteps.sort((a, b) => a - b)[Math.floor(fullSteps.length * 0.75)] ?? 0;
  const rows: string[][] = [];
  grid.forEach((cells, at) => {
    const above = rows.at(-1);
    const step = steps[at - 1] ?? Infinity;
    const filled = cells.flatMap((text, column) =>
      text ? { text, over: above?.[column] ?? '' } : [],
    );
    const isWords = filled.every(
      ({ text, over }) => over !== '' && !(isFigure(text) && isFigure(over)),
    );
    const isShorter = filled.length < (above?.filter(Boolean).length ?? 0);
    const runsOn = filled.every(({ text }) => /^[\p{Ll}(]/u.test(text));
    const isWrapped =
      step < rowStep * 0.87 || (isShorter && (runsOn || (!cells[0] && filled.length === 1)));
    if (above && !ruled[at - 1] && step < 1.6 && isWords && isWrapped)
      cells.forEach((text, column) => (above[column] = joinLines(above[column] ?? '', text)));
    else rows.push([...cells]);
  });
  return rows;
}

/** Columns of prose, lists and justified lines have gaps too. */
function isTabular(
  bands: readonly Band[],
  columns: readonly Span[],
  rows: readonly string[][],
  rules: readonly Rule[],
): boolean {
  const runs = bands.flatMap((band) => band.runs);
  const full = rows.filter((row) => row.filter(Boolean).length > 1);
  const isRuled =
    bands.slice(1).filter((band, at) => isRuledBetween(bands[at] ?? band, band, rules)).length > 0;
  const spanning = runs.filter(
    (run) => columns.filter((column) => overlapOf(column, run) > 0).length > 1,
  );
  const shared = columns.filter((_, at) => rows.filter((row) => row[at]).length > 1);
  const wide = runs.filter(
    ({ left, right, size, text }) => right - left > PROSE_WIDTH * size && text.length > 20,
  );
  const isProse =
    wide.length > runs.length * 0.6 &&
    columns.every((column) => wide.some((run) => overlapOf(column, run) > 0));
  const isList = columns.length === 2 && full.every(([first = '']) => MARKER.test(first));
  // Two panels side by side make one row of very long cells.
  if (full.length < 3 && rows.flat().some(({ length }) => length > MAX_CELL_CHARACTERS))
    return false;
  const least = columns.length > 2 || isRuled ? 2 : 3;
  return (
    full.length >= least &&
    shared.length > 1 &&
    shared.length * 2 >= columns.length &&
    spanning.length * 5 < runs.length &&
    !isList &&
    (isRuled || !isProse)
  );
}

function tableOf(bands: readonly Band[], drawn: readonly Rule[]): Table | undefined {
  const columns = columnsOf(bands);
  if (columns.length < 2) return undefined;
  const rules = drawn.filter(({ left, right, top, bottom }) => right - left > bottom - top);
  const namesY = bands[0]?.top ?? 0;
  const borders = drawn.filter(({ top, bottom }) => top < namesY && bottom > namesY);
  const grid = bands.map((band) => cellsOf(band, columns));
  let rows = rowsOf(bands, grid, rules);
  joinNamesToCells(columns, rows, borders);
  if (!isTabular(bands, columns, rows, rules)) return undefined;
  // Some programs draw a bullet in every cell.
  const cells = rows.flat().filter(Boolean);
  if (cells.every((cell) => BULLET.test(cell)))
    rows = rows.map((row) => row.map((cell) => cell.replace(BULLET, '')));
  return isRightToLeft(cells.join(''))
    ? { columns: columns.reverse(), rows: rows.map((row) => row.reverse()) }
    : { columns, rows };
}

/** Where the rows that start at that band end. A line with one cell belongs if it fits a column. */
function endOfRows(bands: readonly Band[], start: number): number {
  let [end, fullest] = [start + 1, bands[start]];
  for (let at = end; fullest && at < bands.length && at - end < MAX_CELL_LINES; at++) {
    const [above = fullest, band = fullest] = bands.slice(at - 1, at + 1);
    const step = (band.top - above.bottom) / band.size;
    if (band.bottom < above.top || step > MAX_ROW_GAP) break;
    const spans = spansOf(fullest.runs);
    const reaches = spansOf(band.runs).map(
      (own) => spans.filter((span) => overlapOf(span, own) > 0).length,
    );
    const isSpanning = reaches.some((count) => count > 1);
    if (band.cellCount === 1 && (isSpanning || band.size > fullest.size * 1.15)) break;
    // After a wide gap, names or another layout start another table.
    const hasFigures = (one: Band): boolean => one.runs.some(({ text }) => isFigure(text));
    const isApart =
      step > 2.4 &&
      at - start > 1 &&
      step * band.size > 1.3 * ((bands[start + 1]?.top ?? 0) - (bands[start]?.bottom ?? 0));
    if (isApart && (isSpanning || !hasFigures(band))) break;
    const opensNames =
      at - start > 1 &&
      band.cellCount > fullest.cellCount &&
      !hasFigures(band) &&
      hasFigures(above);
    if (opensNames) break;
    const runsOn = band.runs.every(
      ({ text, left }) => /^[\p{Ll}(]/u.test(text) || left > (spans[0]?.right ?? 0),
    );
    const isWrappedCell = end === at && step < 1.45 && reaches[0] === 1 && runsOn;
    if (band.cellCount > 1 || isWrappedCell) end = at + 1;
    if (band.cellCount > fullest.cellCount) fullest = band;
  }
  return end;
}

/** A page's lines in their order, with tables in place of the lines that they are made of. */
export function withTables(lines: readonly Line[], rules: readonly Rule[]): (Line[] | Table)[] {
  const bands = bandsOf(lines);
  const content: (Line[] | Table)[] = [];
  for (let at = 0; at < bands.length;) {
    const end = (bands[at]?.cellCount ?? 0) > 1 ? endOfRows(bands, at) : at + 1;
    const rows = bands.slice(at, end);
    const table = rows.length > 1 ? tableOf(rows, rules) : undefined;
    const last = content.at(-1);
    const own = rows.flatMap((band) => band.lines);
    if (!table && Array.isArray(last)) for (const line of own) last.push(line);
    else content.push(table ?? own);
    at = end;
  }
  return content;
}
