import { type Element, elementAt, elementsIn, textIn } from '../markup/element.js';
import { link } from '../markup/inline.js';
import { CellFormatter, stringOf } from '../office/cell-formatter.js';
import { graphicsOf, linesOfShape } from '../office/drawings.js';
import { OfficePackage } from '../office/office-package.js';
import { type Block, type FormatReader, paragraph } from '../reading.js';
import { sourceOf } from '../source.js';
import { sheetBlocks, SheetLayout, type SheetRow, withSheetName } from '../tables/sheet-layout.js';

const LAYOUT_TAG = /<(?:\w+:)?(mergeCell|hyperlink|col)\s([^<>]*)>/g;
const MAX_LAYOUT_TAG = 4000;

function isTrue(value: string | undefined): boolean {
  return value === '1' || value === 'true';
}

function columnOf(reference: string): number {
  const letters = /^[A-Z]{1,3}/.exec(reference)?.[0] ?? 'A';
  return Array.from(letters).reduce((number, letter) => number * 26 + letter.charCodeAt(0) - 64, 0);
}

/** Merges and links are listed after the rows, so this is a pass of its own, too simple to need a parser. */
async function layoutOf(file: OfficePackage, part: string): Promise<SheetLayout> {
  const layout = new SheetLayout();
  const links = await file.readLinks(part);
  let text = '';
  for await (const more of file.streamText(part)) {
    text = text.slice(text.lastIndexOf('>') + 1).slice(-MAX_LAYOUT_TAG) + more;
    for (const [, tag, attributes = ''] of text.matchAll(LAYOUT_TAG)) {
      const get = (name: string): string | undefined =>
        new RegExp(`(?:^|[\\s:])${name}=["']([^"']*)`).exec(attributes)?.[1];
      const [first = '', last = first] = get('ref')?.split(':') ?? [];
      const [left, top] = [columnOf(first), Number(first.replace(/\D/g, ''))];
      if (tag === 'mergeCell')
        layout.merge(left, top, columnOf(last), Number(last.replace(/\D/g, '')));
      if (tag === 'hyperlink') layout.addLink(left, top, links.get(get('id')));
      if (tag === 'col' && isTrue(get('hidden')))
        layout.hideColumns(Number(get('min')), Number(get('max')));
    }
  }
  return layout;
}

async function* rowsOf(
  elements: AsyncIterable<Element>,
  values: CellFormatter,
): AsyncGenerator<SheetRow> {
  let number = 0;
  for await (const element of elements) {
    number = Number(element.attributes.r) || number + 1;
    let column = 0;
    const cells = elementsIn(element, 'c').map((cell) => {
      column = cell.attributes.r ? columnOf(cell.attributes.r) : column + 1;
      const [, address] = /^HYPERLINK\("([^"]+)"[,;]/i.exec(textIn(elementAt(cell, 'f'))) ?? [];
      return { column, text: link(values.formatCell(cell), address) };
    });
    yield { number, cells, isHidden: isTrue(element.attributes.hidden) };
  }
}

async function* sheetOf(
  file: OfficePackage,
  part: string,
  values: CellFormatter,
  onProgress: (share: number) => void,
): AsyncGenerator<Block> {
  const layout = await layoutOf(file, part);
  yield* sheetBlocks(rowsOf(file.streamElements(part, ['row'], onProgress), values), layout);
  const relations = await file.readRelations(part);
  for (const { path } of relations.filter(({ kind }) => kind === 'drawing')) {
    const links = await file.readLinks(path);
    for (const shape of await file.readElements(path, 'sp', 'Fallback'))
      if (shape.name === 'sp') yield* linesOfShape(shape, links).map(paragraph);
    for (const blocks of (await graphicsOf(file, path)).values()) yield* blocks;
  }
  const comments = relations.find(({ kind }) => kind === 'comments');
  for (const note of await file.readElements(comments?.path, 'comment')) {
    yield paragraph(`Note on ${note.attributes.ref ?? ''}: ${stringOf(elementAt(note, 'text'))}`);
  }
}

/**
 * Reads a workbook as a stream. ExcelJS's streaming reader does not format values as Excel shows
 * them.
 */
export const read: FormatReader = async function* (request, report) {
  const file = await OfficePackage.open(sourceOf(request));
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
      await file.readElements(pathOf('styles'), 'numFmts', 'fonts', 'cellXfs'),
      isTrue(settings?.attributes.date1904),
    );

    const sheets = await file.readElements(main, 'sheet');
    for (const [index, { attributes }] of sheets.entries()) {
      const part = relations.find(
        ({ id, kind }) => id === attributes.id && /^(work|chart)sheet$/.test(kind),
      );
      if (!part) continue;
      const onProgress = (share: number): number =>
        (report.progress = (index + share) / sheets.length);
      const isHidden = /hidden/i.test(attributes.state ?? '');
      yield* withSheetName(
        attributes.name ?? '',
        isHidden,
        sheetOf(file, part.path, values, onProgress),
      );
    }
  } finally {
    file.close();
  }
};
