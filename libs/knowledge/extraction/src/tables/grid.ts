import { type Block, oneLine } from '../reading.js';

/** A table within prose, as in Markdown. Each chunk of it repeats the first row. */
export function* tableBlocks(cells: readonly (readonly string[])[]): Generator<Block> {
  const rows = cells.map((row) => row.map(oneLine)).filter((row) => row.some(Boolean));
  const lineOf = (row: readonly string[]): string => `| ${row.join(' | ')} |\n`;
  // A row with one text at the top of a wider table is its title.
  const start = Math.max(
    0,
    rows.slice(0, 4).findIndex((row) => new Set(row.filter(Boolean)).size > 1),
  );
  for (const title of rows.slice(0, start)) yield { text: `${title.find(Boolean) ?? ''}\n` };
  const [header, first, ...rest] = rows.slice(start);
  if (!header) return;
  const lead = lineOf(header) + lineOf(header.map(() => '---'));
  yield { text: first ? lead + lineOf(first) : lineOf(header), whole: true, lead };
  for (const row of rest) yield { text: lineOf(row), whole: true, lead };
  yield { text: '\n' };
}
