import { type Block, paragraph } from '../reading.js';
import { rowBlocks, tableBlocks } from '../tables/grid.js';
import { type PageText, proseOf } from './layout.js';
import { ParagraphBuilder } from './paragraph-builder.js';
import { findRunningText } from './running-text.js';
import { isFigure, overlapOf, type Span, type Table } from './tables.js';

const REST_OF_SENTENCE = /^[^]{0,600}?([.!?]["'”’)]*(\s+(?!\p{Ll})|$)|[。！？]\s*)/u;

/** A table with column names, which the next page may carry on. */
interface NamedTable {
  readonly columns: readonly Span[];
  readonly lead: string;
}

/** The rows in the columns of an earlier table, if they fit. A column may be empty on one page. */
function fittedTo({ columns }: NamedTable, table: Table): string[][] | undefined {
  const places = table.columns.map((own) =>
    columns.findIndex((column) => overlapOf(column, own) > 0),
  );
  if (places.includes(-1) || new Set(places).size < places.length) return undefined;
  return table.rows.map((row) => columns.map((_, at) => row[places.indexOf(at)] ?? ''));
}

function hasNames({ rows: [first = []] }: Table): boolean {
  const figures = first.filter((cell) => isFigure(cell) && !/(19|20)\d\d/.test(cell));
  return figures.length === 0 && !first[0]?.endsWith(':');
}

/** Moves the end of a sentence that crosses a page break to the page where it starts. */
function finishSentence(before: Block[], after: Block[]): void {
  const [last, next] = [before.at(-1), after[0]];
  if (
    !last ||
    !next ||
    [last, next].some(({ heading, whole, text }) => heading ?? whole ?? !text.endsWith('\n\n'))
  )
    return;
  const start = last.text.trimEnd();
  const runsOn =
    /^\p{Ll}/u.test(next.text) || (start.length > 80 && /[\p{Ll}\p{Lo},]$/u.test(start.slice(-2)));
  const rest = REST_OF_SENTENCE.exec(next.text)?.[0];
  if (!runsOn || !rest || /[.!?。！？]["'”’)]*$/.test(start.slice(-4))) return;
  before.splice(
    -1,
    1,
    paragraph(
      `${/\p{L}-$/u.test(start.slice(-3)) ? start.slice(0, -1) : `${start} `}${rest.trim()}`,
    ),
  );
  const remainder = next.text.slice(rest.length);
  after.splice(0, 1, ...(remainder.trim() ? [{ text: remainder }] : []));
}

/** The blocks of a document's pages, with its running headers and footers once, at the start. */
export function* blocksOfPages(pages: readonly PageText[]): Generator<Block> {
  const paragraphs = new ParagraphBuilder(pages.flatMap(proseOf));
  const running = findRunningText(pages, (line) => paragraphs.hasTitleSize(line));
  for (const text of running.texts) yield { ...paragraph(text), page: 1 };
  let named: NamedTable | undefined;
  const blocksOfTable = (table: Table, isFirstOnPage: boolean): Block[] => {
    const fitted = named && isFirstOnPage && !hasNames(table) ? fittedTo(named, table) : undefined;
    if (named && fitted) return [...rowBlocks(fitted, named.lead)];
    const blocks = [...(hasNames(table) ? tableBlocks(table.rows) : rowBlocks(table.rows))];
    const lead = blocks[0]?.lead;
    named = lead ? { columns: table.columns, lead } : undefined;
    return blocks;
  };
  const blocksByPage = pages.map(({ content }) => {
    const firstTable = content.find((part) => !Array.isArray(part));
    if (!firstTable) named = undefined;
    return content.flatMap((part) => {
      if (!Array.isArray(part)) return blocksOfTable(part, part === firstTable);
      const blocks = [...paragraphs.toBlocks(part.filter((line) => !running.lines.has(line)))];
      if (blocks.some(({ heading }) => heading)) named = undefined;
      return blocks;
    });
  });
  for (const [index, blocks] of blocksByPage.entries()) {
    finishSentence(blocks, blocksByPage[index + 1] ?? []);
    for (const block of blocks) yield { ...block, page: index + 1 };
    for (const text of pages[index]?.values ?? []) yield { text, page: index + 1 };
  }
}
