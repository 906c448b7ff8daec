import { link } from '../markup/inline.js';
import { type Block, type Blocks, heading } from '../reading.js';
import type { Cell } from './header.js';
import { SheetReader } from './sheet-reader.js';

export const MAX_SHEET_COLUMNS = 16_384;

/** A row as a workbook stores it. Rows and columns count from 1. */
export interface SheetRow {
  readonly number: number;
  readonly cells: readonly { readonly column: number; readonly text: string }[];
  readonly isHidden: boolean;
}

/** What a workbook stores apart from the cells: merged areas, links and hidden columns. */
export class SheetLayout {
  private readonly merges = new Map<string, { span: number; lastRow: number }>();
  private readonly links = new Map<string, string | undefined>();
  private readonly hiddenColumns = new Uint8Array(MAX_SHEET_COLUMNS + 1);

  merge(left: number, top: number, right: number, bottom: number): void {
    const span = Math.max(1, Math.min(MAX_SHEET_COLUMNS, right - left + 1));
    this.merges.set(`${left} ${top}`, { span, lastRow: bottom });
  }

  addLink(column: number, row: number, address: string | undefined): void {
    this.links.set(`${column} ${row}`, address);
  }

  hideColumns(first: number, last: number): void {
    this.hiddenColumns.fill(1, first, last + 1);
  }

  /** A cell, and the last row that it is merged down to. */
  place(column: number, row: number, text: string): { cell: Cell; lastRow: number } {
    const key = `${column} ${row}`;
    const { span = 1, lastRow = row } = this.merges.get(key) ?? {};
    const hidden = this.hiddenColumns[column] && span === 1 ? 'column' : undefined;
    return { cell: { column, text: link(text, this.links.get(key)), span, hidden }, lastRow };
  }
}

/** A value that is merged down over rows belongs to each of them. */
export async function* sheetBlocks(
  rows: AsyncIterable<SheetRow> | Iterable<SheetRow>,
  layout: SheetLayout,
): AsyncGenerator<Block> {
  const sheet = new SheetReader();
  let reaching: { cell: Cell; lastRow: number }[] = [];
  let previous = 0;
  for await (const { number, cells, isHidden } of rows) {
    if (number > previous + 1) yield* sheet.addRow([]);
    previous = number;
    reaching = reaching.filter(({ lastRow }) => lastRow >= number);
    const above = reaching.map(({ cell }) => cell);
    const own: Cell[] = [];
    for (const { column, text } of cells) {
      if (text.trim() === '' || above.some((cell) => cell.column === column)) continue;
      const { cell, lastRow } = layout.place(column, number, text.trim());
      own.push(isHidden ? { ...cell, hidden: 'row' } : cell);
      if (lastRow > number) reaching.push({ cell: { ...cell, continued: true }, lastRow });
    }
    if (own.length === 0 && above.length > 0) continue;
    const row = [...above, ...own].sort((a, b) => a.column - b.column);
    for (const block of sheet.addRow(row)) yield block;
  }
  yield* sheet.finish();
}

/** Puts a sheet's name above its content, if it has any. */
export async function* withSheetName(
  name: string,
  isHidden: boolean,
  blocks: Blocks,
): AsyncGenerator<Block> {
  let isEmpty = true;
  for await (const block of blocks) {
    if (isEmpty) yield heading(1, isHidden ? `${name} (hidden sheet)` : name);
    isEmpty = false;
    yield block;
  }
  if (!isEmpty) yield { text: '\n' };
}
