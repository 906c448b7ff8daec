// Tells a row of column names from a row of data. A wrong name is worse than none.

export interface Cell {
  readonly column: number;
  readonly text: string;
  /** How many columns it is merged across. */
  readonly span: number;
  /** It is merged with the cell above, and repeats that one's text. */
  readonly continued?: boolean;
  readonly hidden?: 'row' | 'column';
}

/** The cells that are not empty. */
export type Row = readonly Cell[];

/** The letters that a value may have: in an exponent, and around the time of an ISO date. */
const NOTATION = /(?<=\d)e(?=[+−-]?\d)|(?<=\d{4}-?\d\d-?\d\d)T(?=\d)|(?<=\d{2})Z$/gi;
const NUMERIC = /^(?=.*\d)[\d\s.,:/'’%()+\-–−\p{Sc}⁰¹²³⁴-⁹⁺⁻⁽⁾]+$/u;
const MAX_VALUE = 40;
const MAX_LETTERHEAD = 10;

/** Whether a cell is a number, an amount, a date or a boolean, and so no column name. */
export function isValue({ text }: Cell): boolean {
  if (text.length > MAX_VALUE) return false;
  return (
    NUMERIC.test(text.replaceAll('~~', '').replace(NOTATION, '')) || /^(true|false)$/i.test(text)
  );
}

function isPeriod({ text }: Cell): boolean {
  return /^(?:\d\d?[./-]){0,2}(19|20)\d\d(?:[/-]\d\d){0,2}$/.test(text);
}

/**
 * Whether a year or date is a column's name: the cells below it hold figures, and not more years.
 */
function headsFigures(period: Cell, row: Row, below: readonly Row[]): boolean {
  if (below.some(({ length }) => length > row.length)) return false;
  const cells = below.flat().filter(({ column }) => column === period.column);
  return cells.filter((cell) => isValue(cell) && !isPeriod(cell)).length * 2 > cells.length;
}

/** Whether a row could be column names. Years and dates can be, if the row has no other values. */
export function isNames(row: Row, below: readonly Row[]): boolean {
  const values = row.filter(isValue);
  const [first, second] = values;
  if (!first || values.length * 4 < row.length) return true;
  if (!values.every(isPeriod)) return false;
  return second !== undefined || (row.length > 1 && headsFigures(first, row, below));
}

function widthOf(row: Row): number {
  return row.length > 1 ? row.reduce((sum, { span }) => sum + span, 0) : row.length;
}

/** A code, a day with its month in words, an e-mail address or a link. */
function isParticular(cell: Cell): boolean {
  const text = cell.text.slice(0, MAX_VALUE * 2);
  const digits = text.replace(/(19|20)\d\d/, '');
  const isDay =
    digits !== text && /\b\d\d?(st|nd|rd|th|\.)?,? \p{L}{3}|\p{L}{3}\.? \d\d?,/u.test(text);
  return isValue(cell) || isDay || /^\p{Lu}+[-/ ]?[\d/-]{3,}$|\w@\w|:\/\//u.test(text);
}

/** Rows such as `Invoice no. | INV-204`, where each label has its value beside it. */
function isLabelsAndValues(row: Row, below: readonly Row[]): boolean {
  const gap = below.findIndex(({ length }) => length === 0);
  const block = gap > 0 ? below.slice(0, gap) : below;
  const endsInColon = (next: Row | undefined): boolean => next?.[0]?.text.endsWith(':') ?? false;
  if (endsInColon(row)) return true;
  if (row.length % 2 !== 0 || row.length > 6) return false;
  if (row.some((cell, at) => at % 2 === 0 && isParticular(cell))) return false;
  if (/^(value|amount|answer|details?|description|wert|valeur|valor)s?$/i.test(row[1]?.text ?? ''))
    return false;
  return row.some((cell, at) => {
    if (at % 2 === 0) return false;
    const cells = block.flat().filter(({ column }) => column === cell.column);
    if (isParticular(cell)) return cells.length === 0 || !cells.every(isValue);
    // A column holds one kind of thing, but the values of a form are of all kinds.
    const words = new Set(cells.filter((one) => !isParticular(one)).map(({ text }) => text));
    const isMixed =
      words.size * 4 >= cells.length && cells.filter(isParticular).length * 4 >= cells.length;
    return row.length === 2 && cells.length > 1 && isMixed;
  });
}

/** Whether the row is part of a letterhead: a few lines down, a table starts with more columns. */
function hasWiderHeaderBelow(row: Row, below: readonly Row[]): boolean {
  const at = below.slice(0, MAX_LETTERHEAD).findIndex(({ length }) => length > widthOf(row));
  const [wider = [], next = []] = below.slice(Math.max(0, at));
  if (at < 1 || wider.some(isValue) || !next.some(isValue)) return false;
  const between = below.slice(0, at).filter(({ length }) => length > 0);
  const isOwnTable = row.some(
    ({ column }) =>
      between.length > 0 &&
      between.every((one) => one.some((cell) => cell.column === column && isValue(cell))),
  );
  return !isOwnTable;
}

/** A title or a note above the table is narrower than the rows below it. */
export function isHeader(row: Row, below: readonly Row[]): boolean {
  const widths = below
    .map(({ length }) => length)
    .filter(Boolean)
    .sort((a, b) => a - b);
  const usual = widths[Math.floor(widths.length * 0.75)];
  if (usual === undefined || !isNames(row, below)) return false;
  if (!row.some(({ text }) => /[\p{L}\d]/u.test(text))) return false;
  if (row.length === 1)
    return (
      usual === 1 ||
      (usual === 2 && row[0]?.column === below.find((next) => next.length)?.[1]?.column)
    );
  if (isLabelsAndValues(row, below) || hasWiderHeaderBelow(row, below)) return false;
  const next = below.find(({ length }) => length > 0) ?? [];
  const isNextBetter =
    next.length > widthOf(row) + 1 && !next.some(isValue) && next.length >= usual;
  return !isNextBetter && widthOf(row) * 2 >= usual;
}

/** A second row of names: it has columns that the first left open, and values stand below it. */
export function namesMore(row: Row, named: ReadonlyMap<number, string>, below: Row = []): boolean {
  const values = new Set(
    below.filter((cell) => isValue(cell) || /^[-–—]$/.test(cell.text)).map(({ column }) => column),
  );
  const heads = row.filter(({ column }) => values.has(column));
  return (
    !row.some(isValue) &&
    heads.length * 2 > row.length &&
    heads.filter(({ column }) => !named.has(column)).length > 1
  );
}

/**
 * Captions such as "2023" and "2022" above `Sales | Tax | Sales | Tax`, as if each were merged across
 * its columns. Undefined unless the names repeat, and each repeat has one caption.
 */
export function spreadCaptions(row: Row, names: Row = []): Row | undefined {
  if (row.length < 2 || row.length >= names.length || names.some(isValue)) return undefined;
  if (row.some((cell) => cell.span > 1 || (isValue(cell) && !isPeriod(cell)))) return undefined;
  const columnsByName = new Map<string, number[]>();
  for (const { text, column } of names)
    (columnsByName.get(text) ?? columnsByName.set(text, []).get(text))?.push(column);
  const starts = [...columnsByName.values()].find(({ length }) => length > 1) ?? [];
  const [first = 0, second = 0] = starts;
  const captions = row.filter(({ column }) => column >= first);
  if (starts.length < 2 || captions.length !== starts.length) return undefined;
  const spread = captions.flatMap((cell, at) => {
    const column = starts[at] ?? 0;
    const span = (starts[at + 1] ?? column + second - first) - column;
    return cell.column >= column && cell.column < column + span ? { ...cell, column, span } : [];
  });
  return spread.length === captions.length
    ? [...row.filter(({ column }) => column < first), ...spread]
    : undefined;
}
