import { type Element, elementAt, elementsIn } from '../markup/element.js';
import { CellFormatter, stringOf } from '../office/cell-formatter.js';
import { OfficePackage } from '../office/office-package.js';
import { type Block, type FormatReader, heading, paragraph } from '../reading.js';
import { type Cell, type Row, SheetReader } from '../tables/sheet-reader.js';

const MERGE = /<(?:\w+:)?mergeCell\s+ref=["']([A-Z]{1,3})(\d+):([A-Z]{1,3})(\d+)["']/g;
const MAX_MERGE_TAG = 100;

/** Merged areas, by the reference of their first cell. */
type Merges = Map<string, { span: number; lastRow: number }>;

function columnOf(reference: string): number {
  const letters = /^[A-Z]{1,3}/.exec(reference)?.[0] ?? 'A';
  return Array.from(letters).reduce((number, letter) => number * 26 + letter.charCodeAt(0) - 64, 0);
}

/** They are listed after the rows, so this is a pass of its own, and too simple to need a parser. */
async function mergesIn(file: OfficePackage, part: string): Promise<Merges> {
  const merges: Merges = new Map();
  let text = '';
  for await (const more of file.streamText(part)) {
    text = text.slice(-MAX_MERGE_TAG) + more;
    if (!text.includes('mergeCell')) continue;
    for (const [, left = '', top = '', right = '', bottom] of text.matchAll(MERGE)) {
      const span = columnOf(right) - columnOf(left) + 1;
      merges.set(`${columnOf(left)} ${top}`, { span, lastRow: Number(bottom) });
    }
  }
  return merges;
}

/** A value that is merged down over rows belongs to each of them. */
async function* rowsOf(
  elements: AsyncIterable<Element>,
  merges: Merges,
  values: CellFormatter,
): AsyncGenerator<Row> {
  let reaching: { cell: Cell; lastRow: number }[] = [];
  let previous = 0;
  for await (const element of elements) {
    const number = Number(element.attributes.r) || previous + 1;
    if (number > previous + 1) yield [];
    previous = number;
    reaching = reaching.filter(({ lastRow }) => lastRow >= number);
    const above = reaching.map(({ cell }) => cell);
    const own: Cell[] = [];
    let column = 0;
    for (const source of elementsIn(element, 'c')) {
      column = source.attributes.r ? columnOf(source.attributes.r) : column + 1;
      const text = values.formatCell(source).trim();
      if (text === '' || above.some((cell) => cell.column === column)) continue;
      const { span = 1, lastRow = number } = merges.get(`${column} ${number}`) ?? {};
      own.push({ column, text, span });
      if (lastRow > number)
        reaching.push({ cell: { column, text, span, continued: true }, lastRow });
    }
    if (own.length > 0) yield [...above, ...own].sort((a, b) => a.column - b.column);
    else if (above.length === 0) yield [];
  }
}

async function* sheetOf(
  file: OfficePackage,
  part: string,
  values: CellFormatter,
  onProgress: (share: number) => void,
): AsyncGenerator<Block> {
  const sheet = new SheetReader();
  const merges = await mergesIn(file, part);
  for await (const row of rowsOf(file.streamElements(part, ['row'], onProgress), merges, values)) {
    for (const block of sheet.addRow(row)) yield block;
  }
  yield* sheet.finish();
  const comments = (await file.readRelations(part)).find(({ kind }) => kind === 'comments');
  for (const note of await file.readElements(comments?.path, 'comment')) {
    yield paragraph(`Note on ${note.attributes.ref ?? ''}: ${stringOf(elementAt(note, 'text'))}`);
  }
}

/**
 * Reads a workbook as a stream. ExcelJS's streaming reader does not format values as Excel shows
 * them.
 */
export const read: FormatReader = async function* ({ path }, report) {
  const file = await OfficePackage.open(path);
  try {
    const main = await file.findMainPart();
    const relations = await file.readRelations(main);
    const pathOf = (kind: string): string | undefined =>
      relations.find((part) => part.kind === kind)?.path;
    const strings: string[] = [];
    const shared = pathOf('sharedStrings');
    if (shared)
      for await (const item of file.streamElements(shared, ['si'])) strings.push(stringOf(item));
    const [settings] = await file.readElements(main, 'workbookPr');
    const values = new CellFormatter(
      strings,
      await file.readElements(pathOf('styles'), 'numFmts', 'cellXfs'),
      ['1', 'true'].includes(settings?.attributes.date1904 ?? ''),
    );

    const sheets = await file.readElements(main, 'sheet');
    for (const [index, { attributes }] of sheets.entries()) {
      const part = relations.find(({ id, kind }) => id === attributes.id && kind === 'worksheet');
      if (!part) continue;
      const onProgress = (share: number): number =>
        (report.progress = (index + share) / sheets.length);
      let isEmpty = true;
      for await (const block of sheetOf(file, part.path, values, onProgress)) {
        if (isEmpty) yield heading(1, attributes.name ?? '');
        isEmpty = false;
        yield block;
      }
      if (!isEmpty) yield { text: '\n' };
    }
  } finally {
    file.close();
  }
};
