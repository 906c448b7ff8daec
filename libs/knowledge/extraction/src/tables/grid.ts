import { type Block, oneLine } from '../reading.js';

const MAX_TITLE_ROWS = 3;

export type Grid = readonly (readonly string[])[];

function markdownRow(row: readonly string[]): string {
  return `| ${row.map((cell) => cell.replace(/(?<!\\)\|/g, '\\|')).join(' | ')} |\n`;
}

/** Blocks as the text of one cell. Each row of a table among them becomes `[a | b]`. */
export function cellText(blocks: readonly Block[]): string {
  const lines = blocks.flatMap(({ text }) => text.split('\n'));
  return oneLine(
    lines
      .filter((line) => !/^(\| --- )+\|$/.test(line))
      .map((line) => line.replace(/^\| (.*) \|$/, '[$1]'))
      .join(' '),
  );
}

/** Whether the second row names columns too: the first spans them, and figures stand below. */
function hasTwoHeaderRows([first = [], second = [], third = []]: Grid): boolean {
  const isFigure = (cell: string): boolean => /\d/.test(cell) && !/\p{L}|^(19|20)\d\d$/u.test(cell);
  const spans = first.some((cell, at) => at > 0 && (cell === '' || cell === first[at - 1]));
  return spans && !second.some(isFigure) && third.some(isFigure);
}

/** A table within prose, as in Markdown. Each chunk of it repeats the title and the column names. */
export function* tableBlocks(cells: Grid): Generator<Block> {
  const filled = cells.map((row) => row.map(oneLine)).filter((row) => row.some(Boolean));
  const width = filled.reduce((most, { length }) => Math.max(most, length), 0);
  const rows = filled.map((row) => Array.from({ length: width }, (_, at) => row[at] ?? ''));
  // A row with one text at the top left of a wider table is its title.
  const start = Math.max(
    0,
    rows
      .slice(0, MAX_TITLE_ROWS + 1)
      .findIndex((row) => row.some((cell) => cell !== '' && cell !== row[0])),
  );
  const title = rows.splice(0, start).map(([text = '']) => `${text}\n`);
  const [header, ...subheader] = rows.splice(0, hasTwoHeaderRows(rows) ? 2 : 1);
  if (!header) return;
  const [first, ...rest] = rows;
  const head = first ? [header, header.map(() => '---'), ...subheader] : [header];
  const lead = title.join('') + head.map(markdownRow).join('');
  yield { text: first ? lead + markdownRow(first) : lead, whole: true, lead, opensTable: true };
  yield* rowBlocks(rest, lead);
}

/** Further rows of a table. `lead` is what its chunks repeat. */
export function* rowBlocks(rows: Grid, lead?: string): Generator<Block> {
  for (const row of rows) yield { text: markdownRow(row.map(oneLine)), whole: true, lead };
  yield { text: '\n' };
}
