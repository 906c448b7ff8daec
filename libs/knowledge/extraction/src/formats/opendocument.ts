import { posix } from 'node:path';
import { type Element, elementsIn, findAll } from '../markup/element.js';
import { OfficePackage } from '../office/office-package.js';
import { countOf, OpenDocumentBodyReader } from '../opendocument/body-reader.js';
import {
  type Block,
  type FormatReader,
  heading,
  paragraph,
  passwordProtected,
  UnreadableFileError,
} from '../reading.js';
import { sourceOf } from '../source.js';
import { cellText } from '../tables/grid.js';
import {
  MAX_SHEET_COLUMNS,
  sheetBlocks,
  SheetLayout,
  type SheetRow,
  withSheetName,
} from '../tables/sheet-layout.js';

const DEFINITIONS = ['style', 'list-style', 'outline-style', 'checkbox'];
const CONTENT = {
  odt: ['p', 'h', 'list', 'table', 'section', 'tracked-changes'],
  ods: ['table'],
  odp: ['page'],
};
/** A few bytes can ask for a cell to be repeated a billion times. */
const MAX_REPEATED_CELLS = 5_000_000;

function isHidden({ attributes }: Element): boolean {
  return (attributes.visibility ?? 'visible') !== 'visible';
}

function* rowsOf(
  table: Element,
  body: OpenDocumentBodyReader,
  layout: SheetLayout,
  repeated: { cells: number },
): Generator<SheetRow> {
  let number = 1;
  for (const row of findAll(table, 'table-row')) {
    const cells: { column: number; text: string }[] = [];
    let column = 1;
    for (const cell of elementsIn(row)) {
      const { attributes } = cell;
      const text =
        cell.name === 'table-cell'
          ? body.readCell(cell) || (attributes.value ?? attributes['date-value'] ?? '')
          : '';
      const [width, height] = [
        countOf(attributes['number-columns-spanned']),
        countOf(attributes['number-rows-spanned']),
      ];
      if (width * height > 1) layout.merge(column, number, column + width - 1, number + height - 1);
      const end = Math.min(
        MAX_SHEET_COLUMNS + 1,
        column + countOf(attributes['number-columns-repeated']),
      );
      for (let at = column; text !== '' && at < end; at++) cells.push({ column: at, text });
      column = end;
    }
    const repeats = countOf(row.attributes['number-rows-repeated']);
    repeated.cells += Math.max(0, cells.length * repeats - row.children.length);
    if (repeated.cells > MAX_REPEATED_CELLS)
      throw new UnreadableFileError(
        'too_large',
        `The file repeats over ${MAX_REPEATED_CELLS} cells. Split it.`,
      );
    for (let copy = 0; cells.length > 0 && copy < repeats; copy++)
      yield { number: number + copy, cells, isHidden: isHidden(row) };
    number += repeats;
  }
}

async function* sheetOf(
  table: Element,
  body: OpenDocumentBodyReader,
  repeated: { cells: number },
): AsyncGenerator<Block> {
  const layout = new SheetLayout();
  let next = 1;
  for (const column of findAll(table, 'table-column')) {
    const first = next;
    next += countOf(column.attributes['number-columns-repeated']);
    if (isHidden(column)) layout.hideColumns(first, next - 1);
  }
  yield* sheetBlocks(rowsOf(table, body, layout, repeated), layout);
  for (const shapes of elementsIn(table, 'shapes')) yield* body.readBlocks(shapes);
  for (const note of findAll(table, 'annotation')) yield paragraph(`Note: ${body.readCell(note)}`);
}

function slideOf(slide: Element, body: OpenDocumentBodyReader, number: number): Block[] {
  const shapes = elementsIn(slide).filter(
    ({ attributes }) => !/^(page-number|footer|date-time)$/.test(attributes.class ?? ''),
  );
  const titleShape = shapes.find(({ attributes }) => attributes.class === 'title');
  const title = titleShape ? body.readCell(titleShape) : '';
  const blocks = shapes.flatMap((shape) => {
    const own = shape === titleShape ? [] : body.readBlocks(shape);
    return shape.name === 'notes' && own.length > 0 ? [paragraph(`Notes: ${cellText(own)}`)] : own;
  });
  if (title === '' && blocks.length === 0) return [];
  const visibility = body.getSetting(
    slide.attributes['style-name'],
    'drawing-page-properties',
    'visibility',
  );
  const name = (title || `Slide ${number}`) + (visibility === 'hidden' ? ' (hidden slide)' : '');
  return [heading(1, name), ...blocks].map((block) => ({ ...block, page: number }));
}

async function prepare(file: OfficePackage): Promise<OpenDocumentBodyReader> {
  const entries = await file.readElements('META-INF/manifest.xml', 'file-entry');
  if (entries.some((entry) => elementsIn(entry, 'encryption-data').length > 0))
    throw passwordProtected();
  const body = new OpenDocumentBodyReader();
  for (const style of await file.readElements('styles.xml', ...DEFINITIONS)) body.define(style);
  for (const {
    attributes: { 'full-path': path = '' },
  } of entries) {
    const [object] = path.endsWith('/content.xml')
      ? await file.readElements(path, 'chart', 'math')
      : [];
    if (object) body.objects.set(posix.dirname(path), findAll(object, 'chart')[0] ?? object);
  }
  return body;
}

/** Reads OpenDocument text, spreadsheets and presentations. The packages for them give only flat text. */
export const read: FormatReader = async function* (request, report) {
  const kind = request.type as keyof typeof CONTENT;
  const file = await OfficePackage.open(sourceOf(request));
  try {
    const body = await prepare(file);
    const margins =
      kind === 'odt'
        ? await file.readElements('styles.xml', 'header', 'footer', 'header-first', 'footer-first')
        : [];
    yield* [...new Set(margins.map((margin) => body.readCell(margin)))]
      .filter(Boolean)
      .map(paragraph);
    const repeated = { cells: 0 };
    const onProgress = (share: number): number => (report.progress = share);
    for await (const element of file.streamElements(
      'content.xml',
      [...DEFINITIONS, ...CONTENT[kind]],
      onProgress,
    )) {
      const { name = '', 'style-name': style } = element.attributes;
      if (DEFINITIONS.includes(element.name)) body.define(element);
      else if (kind === 'odt') yield* body.readBlocks(element);
      else if (kind === 'odp')
        yield* slideOf(element, body, (report.pageCount = (report.pageCount ?? 0) + 1));
      else
        yield* withSheetName(
          name,
          body.getSetting(style, 'table-properties', 'display') === 'false',
          sheetOf(element, body, repeated),
        );
    }
  } finally {
    file.close();
  }
};
