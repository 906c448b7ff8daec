import { withInlineMarks } from '../markup/inline.js';
import { type Block, heading, paragraph } from '../reading.js';
import { cellText, tableBlocks } from '../tables/grid.js';

const MAX_COLUMNS = 256;
/** In twentieths of a point. Cell edges that are closer are the same edge. */
const EDGE_TOLERANCE = 60;

/** Where a row's cells start, and which of them continue the cell above. */
export interface RowShape {
  readonly lefts: readonly number[];
  readonly continued: readonly boolean[];
}

/** Builds blocks from the flat stream of text and marks that RTF and DOC files are. */
export class TextFlow {
  /** The paragraph so far. */
  line = '';
  private readonly blocks: Block[] = [];
  private asides: Block[] = [];
  private cell: Block[] = [];
  private cells: string[] = [];
  private rows: { cells: string[]; shape: RowShape }[] = [];

  /** A note or a text box. It follows the paragraph or the table that is open. */
  addAside(blocks: readonly Block[]): void {
    for (const block of blocks) this.asides.push(block);
  }

  endParagraph(isInTable: boolean, headingLevel?: number): void {
    const text = withInlineMarks(this.line).trim();
    this.line = '';
    if (isInTable) {
      this.cell.push(paragraph(text));
      return;
    }
    this.endTable();
    if (text) this.blocks.push(headingLevel ? heading(headingLevel, text) : paragraph(text));
    for (const block of this.asides.splice(0)) this.blocks.push(block);
  }

  endCell(): void {
    this.endParagraph(true);
    this.cells.push(cellText(this.cell.splice(0)));
  }

  endRow(shape: RowShape): void {
    if (this.cells.length > 0) this.rows.push({ cells: this.cells.splice(0), shape });
  }

  finish(): Block[] {
    this.endParagraph(false);
    return this.blocks;
  }

  /** A row has only its own cells, so their edges tell which columns they are in. */
  private endTable(): void {
    if (this.cell.length > 0) this.cells.push(cellText(this.cell.splice(0)));
    this.endRow({ lefts: [], continued: [] });
    const rows = this.rows.splice(0);
    const edges: number[] = [];
    for (const left of rows.flatMap(({ shape }) => shape.lefts).sort((a, b) => a - b))
      if (left - (edges.at(-1) ?? -Infinity) > EDGE_TOLERANCE && edges.length < MAX_COLUMNS)
        edges.push(left);
    const grid: string[][] = [];
    for (const { cells, shape } of rows) {
      const line: string[] = [];
      cells.forEach((text, index) => {
        const column = edges.findLastIndex((edge) => edge <= (shape.lefts[index] ?? -Infinity));
        while (line.length < column) line.push('');
        line.push(text || (shape.continued[index] ? (grid.at(-1)?.[line.length] ?? '') : ''));
      });
      grid.push(line);
    }
    const isFrame = grid.every(({ length }) => length < 2);
    for (const block of isFrame ? grid.flat().filter(Boolean).map(paragraph) : tableBlocks(grid))
      this.blocks.push(block);
  }
}
