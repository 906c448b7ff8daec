import { format, isDateFormat } from 'numfmt';
import { type Element, elementAt, elementsIn, isOn, textIn } from '../markup/element.js';
import { markStruck, withInlineMarks } from '../markup/inline.js';
import { markSuperscript } from '../markup/superscripts.js';

const DAYS_FROM_1900_TO_1904 = 1462;
const DAYS_FROM_1900_TO_1970 = 25_569;
const ISO_DATE = 'yyyy-mm-dd';

/** The formats that a file names by number alone. Dates that follow the reader's locale are ISO. */
export const BUILT_IN_FORMATS = new Map<number, string>([
  [1, '0'],
  [2, '0.00'],
  [3, '#,##0'],
  [4, '#,##0.00'],
  [9, '0%'],
  [10, '0.00%'],
  [11, '0.00E+00'],
  [12, '# ?/?'],
  [13, '# ??/??'],
  [15, 'd-mmm-yy'],
  [16, 'd-mmm'],
  [17, 'mmm-yy'],
  [18, 'h:mm AM/PM'],
  [19, 'h:mm:ss AM/PM'],
  [22, `${ISO_DATE} hh:mm`],
  [45, 'mm:ss'],
  [46, '[h]:mm:ss'],
  [47, 'mm:ss.0'],
  [48, '##0.0E+0'],
  ...(
    [
      [[20, 32], 'h:mm'],
      [[21, 33], 'h:mm:ss'],
      [[5, 6, 37, 38, 41, 42], '#,##0;(#,##0)'],
      [[7, 8, 39, 40, 43, 44], '#,##0.00;(#,##0.00)'],
      [[14, 27, 28, 29, 30, 31, 34, 35, 36, 50, 51, 52, 53, 54, 55, 56, 57, 58], ISO_DATE],
    ] as const
  ).flatMap(([ids, pattern]) => ids.map((id) => [id, pattern] as const)),
]);

/** A string's text, without the phonetic guide that Japanese Excel adds. */
export function stringOf(item: Element | undefined): string {
  const pieces = elementsIn(item).map((child) => {
    if (child.name === 't') return textIn(child);
    const text = child.name === 'r' ? textIn(elementAt(child, 't')) : '';
    const position = elementAt(child, 'rPr', 'vertAlign')?.attributes.val;
    const placed = position === 'superscript' ? markSuperscript(text) : text;
    return isOn(elementAt(child, 'rPr', 'strike')) ? markStruck(placed) : placed;
  });
  return unescaped(withInlineMarks(pieces.join('')));
}

function unescaped(text: string): string {
  return text.replace(/_x([\da-f]{4})_/gi, (_, code: string) =>
    String.fromCharCode(parseInt(code, 16)),
  );
}

/** Gives a cell's value as a spreadsheet shows it. */
export class CellFormatter {
  private readonly patterns: (string | undefined)[];
  private readonly struck: boolean[];

  /** `styles` are the workbook's `numFmts`, `fonts` and `cellXfs`. */
  constructor(
    private readonly strings: readonly string[],
    styles: readonly Element[],
    private readonly countsFrom1904: boolean,
  ) {
    const listed = (name: string): Element[] =>
      elementsIn(styles.find((list) => list.name === name));
    const patterns = new Map<number, string | undefined>(BUILT_IN_FORMATS);
    for (const { attributes } of listed('numFmts'))
      patterns.set(Number(attributes.numFmtId), attributes.formatCode);
    this.patterns = listed('cellXfs').map(({ attributes }) =>
      patterns.get(Number(attributes.numFmtId)),
    );
    const fonts = listed('fonts');
    this.struck = listed('cellXfs').map(({ attributes }) =>
      isOn(elementAt(fonts[Number(attributes.fontId)], 'strike')),
    );
  }

  formatCell(cell: Element): string {
    const text = this.formatValue(cell);
    const isStruck = this.struck[Number(cell.attributes.s ?? 0)] && !text.includes('~~');
    return isStruck ? withInlineMarks(markStruck(text)) : text;
  }

  private formatValue(cell: Element): string {
    const { t: type, s: style = 0 } = cell.attributes;
    if (type === 'inlineStr' && elementAt(cell, 'is')) return stringOf(elementAt(cell, 'is'));
    const value = textIn(elementAt(cell, 'v'));
    if (value === '') {
      // A program that writes formulas often leaves it to the spreadsheet to work them out.
      const formula = type === 'str' && elementAt(cell, 'v') ? '' : textIn(elementAt(cell, 'f'));
      return formula && `=${formula}`;
    }
    if (type === 's') return this.strings[Number(value)] ?? '';
    if (type === 'b') return value === '1' || value === 'true' ? 'TRUE' : 'FALSE';
    const pattern = this.patterns[Number(style)];
    if (type === 'd' && pattern && isDateFormat(pattern)) {
      const days = Date.parse(value.replace(/(T[\d:.]+)$/, '$1Z')) / 86_400_000;
      return Number.isNaN(days) ? value : format(pattern, days + DAYS_FROM_1900_TO_1970);
    }
    const isNumber = (type ?? 'n') === 'n' && Number.isFinite(Number(value));
    return isNumber ? formatNumber(Number(value), pattern, this.countsFrom1904) : unescaped(value);
  }
}

/** A number as a spreadsheet shows it in that format. */
export function formatNumber(number: number, pattern = 'General', countsFrom1904 = false): string {
  // Excel keeps 15 digits. How many of them "General" shows depends only on the column's width.
  const plain = String(Number(number.toPrecision(15)));
  if (/^(general|@)$/i.test(pattern)) return plain;
  const shift =
    countsFrom1904 && isDateFormat(pattern) && /[dy]/i.test(pattern) ? DAYS_FROM_1900_TO_1904 : 0;
  const shown = format(pattern, number + shift, {
    throws: false,
    invalid: plain,
    overflow: plain,
    nbsp: false,
  });
  // Accounts show zero as a dash or as nothing, which in a line of text would read as no value.
  if (number === 0 && !/[\p{L}\d]/u.test(shown)) return plain;
  return shown.replace(/ {2,}/g, ' ');
}
