import { type Block, oneLine, truncate } from '../reading.js';
import {
  type Cell,
  isHeader,
  isNames,
  isValue,
  namesMore,
  type Row,
  spreadCaptions,
} from './header.js';
import { recordBlocks } from './record.js';

const LOOK_AHEAD = 30;
const MAX_NAME = 200;
const MAX_CAPTION = 300;
const MAX_TITLES = 5;
const MAX_EMPTY_CELLS = 20;
const YEAR = /\b(19|20)\d\d\b/;

function shown({ text, hidden }: Cell): string {
  return hidden === 'column' ? `${text} (hidden)` : text;
}

function isWords(cell: Cell): boolean {
  return /\p{L}{2}/u.test(cell.text) && !isValue(cell);
}

/** Writes a sheet's rows as records, once it has found the row that names the columns. */
export class SheetReader {
  private readonly rows: Row[] = [];
  private names = new Map<number, string>();
  /** The columns that have had values under the present names, and those that have had words. */
  private readonly valueColumns = new Set<number>();
  private readonly wordColumns = new Set<number>();
  private followsGap = false;
  /**
   * How many rows were data although they could have been a header. After five, none is looked for.
   */
  private dataRows = 0;
  /** Lines of text that are held back, as they may be the caption of a table that follows. */
  private readonly titles: string[] = [];
  /** What every chunk of the present table repeats. */
  private caption?: string;
  private tableStarts: number[] = [];
  private firstColumn = Infinity;

  *addRow(row: Row): Generator<Block> {
    if (row.length > 0 || this.rows.at(-1)?.length) this.rows.push(row);
    while (this.rows.length > LOOK_AHEAD) yield* this.processNextRow();
  }

  *finish(): Generator<Block> {
    while (this.rows.length > 0) yield* this.processNextRow();
    yield* this.releaseTitles();
  }

  private *processNextRow(): Generator<Block> {
    const row = this.rows.shift() ?? [];
    const { followsGap } = this;
    this.followsGap =
      row.length === 0 || (followsGap && (row.length === 1 || this.isTitle(row, true)));
    if (row.length === 0) return;
    const isHidden = row.some(({ hidden }) => hidden === 'row');
    const captions =
      (this.names.size === 0 || followsGap) && this.rows[1]?.some(isValue)
        ? spreadCaptions(row, this.rows[0])
        : undefined;
    if (
      !isHidden &&
      (captions ?? (this.mayBeHeader(row, followsGap) && isHeader(row, this.rows)))
    ) {
      this.followsGap = false;
      yield* this.takeHeader(captions ?? row);
    } else if (!isHidden && this.isTitle(row, followsGap)) {
      this.titles.push(row.map(shown).join(' | '));
      yield* this.releaseTitles(MAX_TITLES);
    } else {
      // Figures under a line such as "January–June 2022" are no longer those of the first caption.
      const period = this.titles.findLast((title) => YEAR.test(title));
      if (period) this.caption = `${truncate(oneLine(period), MAX_CAPTION)}\n`;
      yield* this.releaseTitles();
      yield* this.writeRow(row, isHidden);
    }
  }

  private *releaseTitles(keep = 0): Generator<Block> {
    for (const title of this.titles.splice(0, Math.max(0, this.titles.length - keep)))
      yield {
        text: `${title}\n`,
        whole: true,
        lead: this.caption,
        opensTable: title === this.caption?.trim(),
      };
  }

  private isTitle(row: Row, followsGap: boolean): boolean {
    const [first] = row;
    if (
      !first ||
      row.length > 2 ||
      row.some((cell) => isValue(cell) && !/^(19|20)\d\d$/.test(cell.text))
    )
      return false;
    const next = this.rows.filter(({ length }) => length > 0).slice(0, 2);
    if (this.names.size === 0)
      return (
        row.length === 1 ||
        (this.dataRows === 0 && !row.some(isValue) && (next[0]?.length ?? 0) > 3)
      );
    if (row.length * 2 >= this.names.size && (row.length > 1 || this.names.size < 2)) return false;
    if (next.some((one) => this.repeatsHeader(one))) return true;
    return (
      row.length === 1 &&
      (followsGap || first.span > 1 || (isWords(first) && YEAR.test(first.text)))
    );
  }

  private *writeRow(row: Row, isHidden: boolean): Generator<Block> {
    if (row.length > 1) this.dataRows++;
    const isPlain = this.names.size === 0 || this.isAside(row);
    if (!isPlain || this.names.size === 0)
      for (const cell of row)
        (isValue(cell) ? this.valueColumns : this.wordColumns).add(cell.column);
    const edges = [-Infinity, ...this.tableStarts, Infinity];
    for (const [index, left] of edges.slice(0, -1).entries()) {
      const cells = row.filter(({ column }) => column >= left && column < (edges[index + 1] ?? 0));
      const fields = (this.names.size === 0 ? this.withEmptyCells(cells) : cells).map((cell) => ({
        name: isPlain ? '' : (this.names.get(cell.column) ?? ''),
        value: shown(cell),
      }));
      for (const block of recordBlocks(fields)) {
        const text = isHidden ? `(hidden row) ${block.text}` : block.text;
        yield { ...block, text, lead: block.lead ?? this.caption };
      }
    }
  }

  /** Without names, only its place tells which column a value is in. */
  private withEmptyCells(row: Row): Row {
    if (row.length < 2) return row;
    this.firstColumn = Math.min(this.firstColumn, row[0]?.column ?? 0);
    let next = this.firstColumn;
    return row.flatMap((cell) => {
      const length = Math.max(0, Math.min(MAX_EMPTY_CELLS, cell.column - next));
      next = cell.column + cell.span;
      return [...Array.from({ length }, () => ({ column: cell.column, text: '', span: 1 })), cell];
    });
  }

  /** A short row with words where the table has only figures, such as `Subtotal | 31.80`. */
  private isAside(row: Row): boolean {
    return (
      row.length <= 2 &&
      row.length < this.names.size &&
      row.some(
        (cell) =>
          isWords(cell) && this.valueColumns.has(cell.column) && !this.wordColumns.has(cell.column),
      )
    );
  }

  private mayBeHeader(row: Row, followsGap: boolean): boolean {
    if (this.names.size > 0) return this.repeatsHeader(row) || this.startsNewTable(row, followsGap);
    if (row.length === 1 && this.valueColumns.size > 0) return false;
    if (followsGap) return true;
    // Straight under rows of labels and values, a header has to be wider than they are.
    const known = new Set([...this.valueColumns, ...this.wordColumns]);
    const opensColumn = row.some(({ column }) => !known.has(column));
    if (this.dataRows === 0 || (this.dataRows < 5 && opensColumn)) return true;
    return (
      row.length > 2 &&
      !row.some(isValue) &&
      this.dataRows < LOOK_AHEAD &&
      (this.rows[0] ?? []).filter((cell) => isValue(cell) && !this.valueColumns.has(cell.column))
        .length > 0 &&
      (this.rows[0] ?? []).filter(isValue).length > 1
    );
  }

  private repeatsHeader(row: Row): boolean {
    const same = row.filter(({ column, text }) => this.names.get(column) === oneLine(text));
    return same.length > 1 && same.length * 2 > row.length;
  }

  /** Names where there were values, or in other columns: another table starts on the same sheet. */
  private startsNewTable(row: Row, followsGap: boolean): boolean {
    const [next = []] = this.rows;
    if (row.length < 2) return false;
    if (row.some(isValue))
      return (
        followsGap &&
        this.titles.length > 0 &&
        row.filter(isValue).length > 1 &&
        isNames(row, this.rows)
      );
    const names = row.filter((cell) => this.valueColumns.has(cell.column) && isWords(cell));
    if (followsGap || this.titles.length > 0) {
      const isWider = row.some(({ column }) => !this.names.has(column));
      const headsValues = next.some((cell) => isValue(cell) && !this.valueColumns.has(cell.column));
      const hasOwnShape =
        next.length === row.length && (isWider || (this.dataRows > 0 && headsValues));
      return (
        hasOwnShape ||
        (names.length > 0 && names.length * 2 >= Math.min(row.length, this.valueColumns.size))
      );
    }
    const fresh = names.filter(({ column }) => !this.wordColumns.has(column));
    return (
      fresh.length > 1 &&
      new Set(fresh.map(({ text }) => text)).size === this.valueColumns.size &&
      next.some(isValue)
    );
  }

  /** Under a name that is merged across columns, the next row tells those columns apart. */
  private *takeHeader(first: Row): Generator<Block> {
    this.names = new Map();
    this.valueColumns.clear();
    this.wordColumns.clear();
    const lines = this.titles.splice(0);
    this.caption =
      lines.length > 0 ? `${truncate(oneLine(lines.join(' ')), MAX_CAPTION)}\n` : undefined;
    for (let row: Row | undefined = first; row;) {
      const own: Row = row.filter(({ continued }) => !continued || row === first);
      for (const { column, span, text } of own) {
        for (let at = column; at < column + span; at++) {
          this.names.set(at, truncate(oneLine(`${this.names.get(at) ?? ''} ${text}`), MAX_NAME));
        }
      }
      lines.push(own.map(({ text }) => oneLine(text)).join(' | '));
      // An empty row may part a merged name from the names under it.
      if (
        this.rows[0]?.length === 0 &&
        own.some(({ span }) => span > 1) &&
        this.rows[1]?.every(isWords)
      )
        this.rows.shift();
      const [next = [], ...rest] = this.rows;
      const below = rest.find(({ length }) => length > 0);
      const isDivided: boolean = own.some(
        ({ column, span }) =>
          next.filter((cell) => cell.column >= column && cell.column < column + span).length > 1,
      );
      row =
        (isDivided && isNames(next, this.rows.slice(1))) || namesMore(next, this.names, below)
          ? this.rows.shift()
          : undefined;
    }
    this.tableStarts = this.findTableStarts();
    yield { text: `${lines.join('\n')}\n`, whole: true, lead: this.caption, opensTable: true };
  }

  /** Tables side by side have an empty column between them, and each starts with its own labels. */
  private findTableStarts(): number[] {
    const cells = this.rows.flat();
    const isUsed = (at: number): boolean => cells.some(({ column }) => column === at);
    const has = (at: number): boolean => this.names.has(at);
    const columns = [...this.names.keys()].sort((a, b) => a - b);
    return columns.filter((at, index) => {
      if (index < 2 || has(at - 1) || !has(at + 1) || isUsed(at - 1)) return false;
      return cells.some((cell) => cell.column === at && isWords(cell));
    });
  }
}
