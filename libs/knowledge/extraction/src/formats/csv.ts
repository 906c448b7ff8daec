import { Readable } from 'node:stream';
import { parse } from 'csv-parse';
import { CsvError, parse as parseAll } from 'csv-parse/sync';
import { cleanText } from '#platform/text';
import type { FormatReader, ReadReport } from '../reading.js';
import { SheetReader } from '../tables/sheet-reader.js';
import { textOf } from './text.js';

const SAMPLE_CHARACTERS = 65_536;
const SLICE_BYTES = 65_536;
/** Of two that fit equally well, the earlier is less likely to be part of a value. */
const SEPARATORS = ['\t', ';', '|', ','];
const LENIENT = { relax_column_count: true, relax_quotes: true, record_delimiter: '\n' };

/** How well a separator explains the sample: most rows get the same number of cells, above one. */
function fitOf(sample: string, delimiter: string): number {
  const options = { ...LENIENT, delimiter, skip_empty_lines: true, skip_records_with_error: true };
  const rows = parseAll(sample, { ...options, to: 200 });
  const counts = new Map<number, number>();
  for (const { length } of rows) if (length > 1) counts.set(length, (counts.get(length) ?? 0) + 1);
  const strayQuotes = rows.filter((row) =>
    row.some((cell) => /^[^"]*"[^"]*$|"[,;\t|]"/.test(cell)),
  );
  const even = Math.max(0, ...counts.values());
  const split = rows.filter(({ length }) => length > 1).length;
  return split * 2 < rows.length && delimiter !== ','
    ? 0
    : (even + split - strayQuotes.length / 2) / rows.length;
}

function separatorOf(text: string, fallback: string): string {
  const sample = text.slice(0, SAMPLE_CHARACTERS);
  const fits = SEPARATORS.map((separator) => ({ separator, fit: fitOf(sample, separator) }));
  const best = fits.reduce((best, next) => (next.fit > best.fit ? next : best));
  return best.fit > 0 ? best.separator : fallback;
}

function rowsOf(bytes: Buffer, options: object, report: ReadReport): AsyncIterable<string[]> {
  function* slices(): Generator<Buffer> {
    for (let at = 0; at < bytes.length; at += SLICE_BYTES) {
      report.progress = at / bytes.length;
      yield bytes.subarray(at, at + SLICE_BYTES);
    }
  }
  return Readable.from(slices(), { highWaterMark: 1 }).pipe(parse({ ...LENIENT, ...options }));
}

/** A quote that never closes would swallow the rest of the file. */
function hasOpenQuote(bytes: Buffer, delimiter: string): boolean {
  try {
    if (bytes.includes('"')) parseAll(bytes, { ...LENIENT, delimiter, on_record: () => null });
    return false;
  } catch (error) {
    if (error instanceof CsvError) return true;
    throw error;
  }
}

export const read: FormatReader = async function* (file, report) {
  const data = textOf(file, report);
  // A mainframe's export ends its rows with another kind of break.
  const text = data.includes('\n') ? data : cleanText(data);
  // Excel reads and writes this first line.
  const [hint = '', named] = /^"?sep=(.)"?\n/i.exec(text) ?? [];
  const delimiter = named ?? separatorOf(text, file.type === 'tsv' ? '\t' : ',');
  const bytes = Buffer.from(text.slice(hint.length));
  const quote = hasOpenQuote(bytes, delimiter) ? false : '"';
  if (!quote) report.warnings.push('A quotation mark is never closed, so all were read as text.');
  const sheet = new SheetReader();
  for await (const values of rowsOf(bytes, { delimiter, quote }, report)) {
    const cells = values.map((value, column) => ({ column, text: value.trim(), span: 1 }));
    for (const block of sheet.addRow(cells.filter(({ text }) => text !== ''))) yield block;
  }
  yield* sheet.finish();
};
