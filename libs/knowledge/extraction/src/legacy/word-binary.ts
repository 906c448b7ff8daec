// The structures of a Word 97 to 2003 file (MS-DOC): where its text is, and how it is formatted.
import iconv from 'iconv-lite';
import type { CompoundFile } from '../office/compound-file.js';
import { passwordProtected, UnreadableFileError } from '../reading.js';

const FIRST_WORD_97_VERSION = 0xc0;
const PAGE_BYTES = 512;
/** The places in the file's header that give a structure's offset and length. */
const STRUCTURES = { characterPages: 0xfa, paragraphPages: 0x102, pieces: 0x1a2 };
const OPERAND_BYTES = [1, 1, 2, 4, 2, 2, 0, 3];
const HUGE_PROPERTIES = 0x6646;
export const TABLE_DEFINITION = 0xd608;

/** Formatting, as operands by the code of their property. */
export type Properties = ReadonlyMap<number, Buffer>;

export interface FormattedRange {
  readonly start: number;
  readonly end: number;
  readonly style: number;
  readonly properties: Properties;
}

/** A stretch of text, and the offset and width of its characters in the file. */
export interface Piece {
  readonly text: string;
  readonly offset: number;
  readonly width: number;
}

function propertiesIn(bytes: Buffer): Properties {
  const properties = new Map<number, Buffer>();
  for (let at = 0; at + 3 <= bytes.length;) {
    const code = bytes.readUInt16LE(at);
    const rest = bytes.subarray(at + 2);
    const stated =
      code === TABLE_DEFINITION && rest.length > 1 ? rest.readUInt16LE(0) : rest.readUInt8(0);
    const length = OPERAND_BYTES[code >> 13] || stated + 1;
    properties.set(code, rest.subarray(0, length));
    at += 2 + length;
  }
  return properties;
}

/** The range that holds an offset. The ranges are in order. */
export function rangeAt(
  ranges: readonly FormattedRange[],
  offset: number,
): FormattedRange | undefined {
  let [low, high] = [0, ranges.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((ranges[middle]?.end ?? 0) <= offset) low = middle + 1;
    else high = middle;
  }
  const range = ranges[low];
  return range && range.start <= offset ? range : undefined;
}

export class WordBinary {
  private readonly main: Buffer;
  private readonly table: Buffer;
  readonly data: Buffer;

  constructor(file: CompoundFile) {
    this.main = file.read('WordDocument');
    const flags = this.main.readUInt16LE(10);
    if (flags & 0x100) throw passwordProtected();
    if (this.main.readUInt16LE(2) < FIRST_WORD_97_VERSION)
      throw new UnreadableFileError(
        'unsupported',
        'The file is from Word 95 or earlier. Save it as .docx, and upload that.',
      );
    this.table = file.read(flags & 0x200 ? '1Table' : '0Table');
    this.data = file.has('Data') ? file.read('Data') : Buffer.alloc(0);
  }

  /** The lengths of the body, footnotes, headers, macros, comments, endnotes and two kinds of text box. */
  get storyLengths(): number[] {
    return Array.from({ length: 8 }, (_, index) => this.main.readUInt32LE(0x4c + 4 * index));
  }

  *readPieces(): Generator<Piece> {
    let list = this.readStructure('pieces');
    while (list[0] === 1) list = list.subarray(3 + list.readUInt16LE(1));
    const count = Math.floor((list.readUInt32LE(1) - 4) / 12);
    let total = 0;
    for (let index = 0; index < count; index++) {
      const length = list.readUInt32LE(9 + 4 * index) - list.readUInt32LE(5 + 4 * index);
      const place = list.readUInt32LE(9 + 4 * count + 8 * index + 2);
      const width = place & 0x40000000 ? 1 : 2;
      const offset = width === 1 ? (place & 0x3fffffff) >> 1 : place;
      const bytes = this.main.subarray(offset, offset + length * width);
      total += bytes.length;
      if (bytes.length !== length * width || total > 2 * this.main.length)
        throw new Error('its text lies outside it');
      yield {
        text: width === 1 ? iconv.decode(bytes, 'cp1252') : bytes.toString('utf16le'),
        offset,
        width,
      };
    }
  }

  readRanges(kind: 'characterPages' | 'paragraphPages'): FormattedRange[] {
    const list = this.readStructure(kind);
    const count = Math.max(0, Math.floor((list.length - 4) / 8));
    const numbers = Array.from(
      { length: count },
      (_, index) => list.readUInt32LE(4 * (count + 1 + index)) & 0x3fffff,
    );
    return [...new Set(numbers)].flatMap((number) => {
      const page = this.main.subarray(number * PAGE_BYTES, (number + 1) * PAGE_BYTES);
      const length = page.readUInt8(PAGE_BYTES - 1);
      const step = kind === 'characterPages' ? 1 : 13;
      return Array.from({ length }, (_, index) => {
        const at = page.readUInt8(4 * (length + 1) + step * index) * 2;
        const range = {
          start: page.readUInt32LE(4 * index),
          end: page.readUInt32LE(4 * index + 4),
          style: 0,
        };
        if (at === 0) return { ...range, properties: new Map() };
        const size = page.readUInt8(at);
        if (step === 1)
          return { ...range, properties: propertiesIn(page.subarray(at + 1, at + 1 + size)) };
        const bytes =
          size > 0
            ? page.subarray(at + 1, at + 2 * size)
            : page.subarray(at + 2, at + 2 + 2 * page.readUInt8(at + 1));
        return {
          ...range,
          style: bytes.length > 1 ? bytes.readUInt16LE(0) : 0,
          properties: this.readParagraphProperties(bytes.subarray(2)),
        };
      });
    });
  }

  /** Those of a wide table's row do not fit their page, and are kept in another stream. */
  private readParagraphProperties(bytes: Buffer): Properties {
    const own = propertiesIn(bytes);
    const at = own.get(HUGE_PROPERTIES)?.readUInt32LE(0);
    return at === undefined
      ? own
      : propertiesIn(this.data.subarray(at + 2, at + 2 + this.data.readUInt16LE(at)));
  }

  private readStructure(name: keyof typeof STRUCTURES): Buffer {
    const start = this.main.readUInt32LE(STRUCTURES[name]);
    return this.table.subarray(start, start + this.main.readUInt32LE(STRUCTURES[name] + 4));
  }
}
