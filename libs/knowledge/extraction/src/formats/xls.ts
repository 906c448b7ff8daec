import { type ExcelRecord, packedNumber, recordsAt } from '../legacy/excel-records.js';
import { markStruck, withInlineMarks } from '../markup/inline.js';
import { BUILT_IN_FORMATS, formatNumber } from '../office/cell-formatter.js';
import { CompoundFile } from '../office/compound-file.js';
import {
  type Block,
  type FormatReader,
  paragraph,
  passwordProtected,
  UnreadableFileError,
} from '../reading.js';
import { bytesOf } from '../source.js';
import { sheetBlocks, SheetLayout, withSheetName } from '../tables/sheet-layout.js';

const RECORD = {
  formula: 0x06,
  dateSystem: 0x22,
  password: 0x2f,
  font: 0x31,
  columns: 0x7d,
  sheet: 0x85,
  packedNumbers: 0xbd,
  richText: 0xd6,
  style: 0xe0,
  merges: 0xe5,
  strings: 0xfc,
  sharedString: 0xfd,
  textBox: 0x1b6,
  link: 0x1b8,
  number: 0x203,
  text: 0x204,
  booleanOrError: 0x205,
  formulaText: 0x207,
  row: 0x208,
  packedNumber: 0x27e,
  format: 0x41e,
};
const ERRORS: Partial<Record<number, string>> = {
  0: '#NULL!',
  7: '#DIV/0!',
  15: '#VALUE!',
  23: '#REF!',
  29: '#NAME?',
  36: '#NUM!',
  42: '#N/A',
};
/** What precedes the address in a link to the web. */
const URL_MONIKER = Buffer.from('e0c9ea79f9bace118c8200aa004ba90b', 'hex');

class Workbook {
  readonly sheets: { name: string; start: number; isHidden: boolean }[] = [];
  readonly strings: string[] = [];
  private readonly formats = new Map(BUILT_IN_FORMATS);
  private readonly styles: { font: number; format: number }[] = [];
  private readonly struckFonts: boolean[] = [];
  private countsFrom1904 = false;

  constructor(stream: Buffer) {
    for (const record of recordsAt(stream, 0)) {
      const { type, data } = record;
      if (type === RECORD.password) throw passwordProtected();
      if (type === RECORD.dateSystem) this.countsFrom1904 = data[0] === 1;
      if (type === RECORD.format) this.formats.set(record.readNumber(2), record.readString());
      if (type === RECORD.font) this.struckFonts.push((data.readUInt16LE(2) & 8) > 0);
      if (type === RECORD.style)
        this.styles.push({ font: data.readUInt16LE(0), format: data.readUInt16LE(2) });
      if (type === RECORD.strings)
        for (record.skip(8); !record.isAtEnd && this.strings.length < data.readUInt32LE(4);)
          this.strings.push(record.readString());
      if (type === RECORD.sheet && data[5] === 0) {
        const name = record.readString(record.skip(6).readNumber(1));
        this.sheets.push({
          name,
          start: data.readUInt32LE(0),
          isHidden: (data.readUInt8(4) & 3) > 0,
        });
      }
    }
  }

  show(value: string | number, style: number): string {
    const { font = 0, format = 0 } = this.styles[style] ?? {};
    const text =
      typeof value === 'number'
        ? formatNumber(value, this.formats.get(format), this.countsFrom1904)
        : value;
    // There is no font number 4.
    return this.struckFonts[font > 4 ? font - 1 : font] ? withInlineMarks(markStruck(text)) : text;
  }
}

function booleanOrError(value: number, isError: boolean): string {
  if (isError) return ERRORS[value] ?? '#ERROR';
  return value ? 'TRUE' : 'FALSE';
}

/** The value of a record that holds one cell. A formula's text comes in a record of its own. */
function valueOf(record: ExcelRecord, book: Workbook): string | number | undefined {
  const { type, data } = record;
  if (type === RECORD.sharedString) return book.strings[data.readUInt32LE(6)];
  if (type === RECORD.text || type === RECORD.richText) return record.skip(6).readString();
  if (type === RECORD.number) return data.readDoubleLE(6);
  if (type === RECORD.packedNumber) return packedNumber(data.readInt32LE(6));
  if (type === RECORD.booleanOrError) return booleanOrError(data.readUInt8(6), data[7] === 1);
  if (type !== RECORD.formula) return undefined;
  if (data.readUInt16LE(12) !== 0xffff) return data.readDoubleLE(6);
  return data[6] === 1 || data[6] === 2
    ? booleanOrError(data.readUInt8(8), data[6] === 2)
    : undefined;
}

function addToLayout(layout: SheetLayout, { type, data }: ExcelRecord): void {
  const place = (at: number): number => data.readUInt16LE(at) + 1;
  if (type === RECORD.columns && data.readUInt8(8) & 1) layout.hideColumns(place(0), place(2));
  if (type === RECORD.merges)
    for (let at = 2; at + 8 <= data.length; at += 8)
      layout.merge(place(at + 4), place(at), place(at + 6), place(at + 2));
  if (type === RECORD.link && data.includes(URL_MONIKER)) {
    const [address] = data.toString('utf16le', data.indexOf(URL_MONIKER) + 20).split('\0');
    layout.addLink(place(4), place(0), address);
  }
}

async function* sheetOf(records: Iterable<ExcelRecord>, book: Workbook): AsyncGenerator<Block> {
  const layout = new SheetLayout();
  const rows = new Map<number, { column: number; text: string }[]>();
  const hiddenRows = new Set<number>();
  const boxes: string[] = [];
  const put = (cell: Buffer, value: string | number, step = 0): void => {
    const number = cell.readUInt16LE(0) + 1;
    const cells = rows.get(number) ?? [];
    cells.push({
      column: cell.readUInt16LE(2) + 1 + step,
      text: book.show(value, cell.readUInt16LE(4 + 6 * step)),
    });
    rows.set(number, cells);
  };
  let formula: Buffer | undefined;
  for (const record of records) {
    const { type, data } = record;
    const value = valueOf(record, book);
    if (value !== undefined) put(data, value);
    else if (type === RECORD.formula) formula = data;
    else if (type === RECORD.formulaText && formula) put(formula, record.readString());
    else if (type === RECORD.packedNumbers)
      for (let step = 0; 12 + 6 * step <= data.length; step++)
        put(data, packedNumber(data.readInt32LE(6 + 6 * step)), step);
    else if (type === RECORD.row && data.readUInt8(12) & 0x20)
      hiddenRows.add(data.readUInt16LE(0) + 1);
    else if (type === RECORD.textBox && data.readUInt16LE(10) > 0)
      boxes.push(record.skip(data.length).readString(data.readUInt16LE(10)));
    else addToLayout(layout, record);
  }
  const ordered = [...rows].sort(([a], [b]) => a - b);
  yield* sheetBlocks(
    ordered.map(([number, cells]) => ({ number, cells, isHidden: hiddenRows.has(number) })),
    layout,
  );
  yield* boxes.map(paragraph);
}

/** Reads an Excel 97 to 2003 file. The last SheetJS on npm has known flaws with untrusted files. */
export const read: FormatReader = async function* (file, report) {
  const container = new CompoundFile(bytesOf(file));
  if (!container.has('Workbook') && container.has('Book'))
    throw new UnreadableFileError(
      'unsupported',
      'The file is from Excel 95 or earlier. Save it as .xlsx, and upload that.',
    );
  const stream = container.read('Workbook');
  const book = new Workbook(stream);
  for (const [index, { name, start, isHidden }] of book.sheets.entries()) {
    report.progress = index / book.sheets.length;
    yield* withSheetName(name, isHidden, sheetOf(recordsAt(stream, start), book));
  }
};
