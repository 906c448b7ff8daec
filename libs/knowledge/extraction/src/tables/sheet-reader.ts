import { type Block, oneLine, truncate } from '../reading.js';
import { recordBlocks } from './record.js';

const LOOK_AHEAD = 30;
const MAX_NAME = 200;

export interface Cell {
  readonly column: number;
  readonly text: string;
  /** How many columns it is merged across. */
  readonly span: number;
  /** It is merged with the cell above, and repeats that one's text. */
  readonly continued?: boolean;
}

/** The cells that are not empty. */
export type Row = readonly Cell[];

/** The letters that a value may have: in an exponent, and around the time of an ISO date. */
const NOTATION = /(?<=\d)e(?=[+−-]?\d)|(?<=\d{4}-?\d\d-?\d\d)T(?=\d)|(?<=\d{2})Z$/gi;
const NUMERIC = /^(?=.*\d)[\d\s.,:/'’%()+\-–−\p{Sc}⁰¹²³⁴-⁹⁺⁻⁽⁾]+$/u;
const MAX_VALUE = 40;

/** Whether a cell is a number, an amount, a date or a boolean, and so no column name. */
function isValue({ text }: Cell): boolean {
  if (text.length > MAX_VALUE) return false;
  return NUMERIC.test(text.replace(NOTATION, '')) || /^(true|false)$/i.test(text);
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
function isNames(row: Row, below: readonly Row[]): boolean {
  const values = row.filter(isValue);
  const [first, second] = values;
  if (!first || values.length * 4 < row.length) return true;
  if (!values.every(isPeriod)) return false;
  return second !== undefined || (row.length > 1 && headsFigures(first, row, below));
}

function widthOf(row: Row): number {
  return row.length > 1 ? row.reduce((sum, { span }) => sum + span, 0) : row.length;
}

/** A title or a note above the table is narrower than the rows below it. */
function isHeader(row: Row, below: readonly Row[]): boolean {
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
  if (row[0]?.text.endsWith(':')) return false;
  const next = below.find(({ length }) => length > 0) ?? [];
  const isNextBetter =
    next.length > widthOf(row) + 1 && !next.some(isValue) && next.length >= usual;
  return !isNextBetter && widthOf(row) * 2 >= usual;
}

/** A second row of names: it has columns that the first left open, and values stand below it. */
function namesMore(row: Row, named: ReadonlyMap<number, string>, below: Row = []): boolean {
  const values = new Set(below.filter(isValue).map(({ column }) => column));
  const heads = row.filter(({ column }) => values.has(column));
  return (
    !row.some(isValue) &&
    heads.length * 2 > row.length &&
    heads.filter(({ column }) => !named.has(column)).length > 1
  );
}

/** Writes a sheet's rows as records, once it has found the row that names the columns. */
export class SheetReader {
  private readonly rows: Row[] = [];
  private names = new Map<number, string>();
  /** The columns that have had values under the present names. */
  private readonly valueColumns = new Set<number>();
  private followsGap = false;
  /**
   * How many rows were data although they could have been a header. After five, none is looked for.
   */
  private dataRows = 0;

  *addRow(row: Row): Generator<Block> {
    if (row.length > 0 || this.rows.at(-1)?.length) this.rows.push(row);
    while (this.rows.length > LOOK_AHEAD) yield* this.processNextRow();
  }

  *finish(): Generator<Block> {
    while (this.rows.length > 0) yield* this.processNextRow();
  }

  private *processNextRow(): Generator<Block> {
    const row = this.rows.shift() ?? [];
    const { followsGap } = this;
    this.followsGap = row.length === 0 || (followsGap && row.length === 1);
    if (row.length === 0) return;
    if (this.mayBeHeader(row, followsGap) && isHeader(row, this.rows)) {
      yield* this.takeHeader(row);
      return;
    }
    // What stands just above a repeated header is the next table's title.
    const isTitle =
      row.length * 2 < this.names.size &&
      !row.some(isValue) &&
      this.rows.slice(0, 2).some((next) => this.repeatsHeader(next));
    if (row.length > 1) this.dataRows++;
    for (const cell of row) if (isValue(cell)) this.valueColumns.add(cell.column);
    yield* recordBlocks(
      row.map(({ column, text }) => ({
        name: isTitle ? '' : (this.names.get(column) ?? ''),
        value: text,
      })),
    );
  }

  private mayBeHeader(row: Row, followsGap: boolean): boolean {
    if (this.names.size > 0)
      return this.repeatsHeader(row) || (followsGap && this.startsNewTable(row));
    if (row.length === 1 && this.valueColumns.size > 0) return false;
    return this.dataRows < 5 || followsGap;
  }

  private repeatsHeader(row: Row): boolean {
    const same = row.filter(({ column, text }) => this.names.get(column) === oneLine(text));
    return same.length > 1 && same.length * 2 > row.length;
  }

  /** Names where there were values: another table starts on the same sheet. */
  private startsNewTable(row: Row): boolean {
    const names = row.filter(
      (cell) => this.valueColumns.has(cell.column) && /\p{L}{2}/u.test(cell.text),
    );
    return names.length > 0 && names.length * 2 >= this.valueColumns.size && !row.some(isValue);
  }

  /** Under a name that is merged across columns, the next row tells those columns apart. */
  private *takeHeader(first: Row): Generator<Block> {
    this.names = new Map();
    this.valueColumns.clear();
    for (let row: Row | undefined = first; row;) {
      const own: Row = row.filter(({ continued }) => !continued || row === first);
      for (const { column, span, text } of own) {
        for (let at = column; at < column + span; at++) {
          this.names.set(at, truncate(oneLine(`${this.names.get(at) ?? ''} ${text}`), MAX_NAME));
        }
      }
      yield* recordBlocks(own.map(({ text }) => ({ name: '', value: oneLine(text) })));
      const [next = [], below] = this.rows;
      const isDivided: boolean = own.some(
        ({ column, span }) =>
          next.filter((cell) => cell.column >= column && cell.column < column + span).length > 1,
      );
      row =
        (isDivided && isNames(next, this.rows.slice(1))) || namesMore(next, this.names, below)
          ? this.rows.shift()
          : undefined;
    }
  }
}
