// The records of an Excel 97 to 2003 workbook (MS-XLS).

const CONTINUE = 0x3c;

/** A cursor in one record. A long record goes on in further fragments. */
export class ExcelRecord {
  private index = 0;
  private at = 0;

  constructor(
    readonly type: number,
    readonly data: Buffer,
    private readonly fragments: readonly Buffer[],
  ) {}

  get isAtEnd(): boolean {
    return this.index >= this.fragments.length - 1 && this.at >= this.fragment.length;
  }

  private get fragment(): Buffer {
    const fragment = this.fragments[this.index];
    if (!fragment) throw new Error('a record is cut short');
    return fragment;
  }

  skip(bytes: number): this {
    this.at += bytes;
    while (this.at > this.fragment.length) {
      this.at -= this.fragment.length;
      this.index++;
    }
    return this;
  }

  readNumber(bytes: 1 | 2 | 4): number {
    if (this.at === this.fragment.length) [this.index, this.at] = [this.index + 1, 0];
    this.at += bytes;
    return this.fragment.readUIntLE(this.at - bytes, bytes);
  }

  /** Each fragment of a string says anew whether its characters take one byte or two. */
  readString(length = this.readNumber(2)): string {
    let flags = this.readNumber(1);
    const runs = flags & 8 ? this.readNumber(2) : 0;
    const extra = flags & 4 ? this.readNumber(4) : 0;
    let text = '';
    for (;;) {
      const width = flags & 1 ? 2 : 1;
      const end = Math.min(this.fragment.length, this.at + (length - text.length) * width);
      text += this.fragment.toString(width === 2 ? 'utf16le' : 'latin1', this.at, end);
      this.at = end;
      if (text.length === length) break;
      flags = this.readNumber(1);
    }
    this.skip(4 * runs + extra);
    return text;
  }
}

const [BEGIN, END] = [0x809, 0x0a];

/** The records of the workbook's settings or of one sheet, without those of the charts within it. */
export function* recordsAt(stream: Buffer, start: number): Generator<ExcelRecord> {
  let depth = 0;
  for (let at = start; ;) {
    if (at + 4 > stream.length) throw new Error('it is cut short');
    const type = stream.readUInt16LE(at);
    const fragments: Buffer[] = [];
    do {
      const end = at + 4 + stream.readUInt16LE(at + 2);
      fragments.push(stream.subarray(at + 4, end));
      at = end;
    } while (at + 4 <= stream.length && stream.readUInt16LE(at) === CONTINUE);
    if (type === BEGIN) depth++;
    if (type === END && --depth <= 0) return;
    if (depth === 0) throw new Error('a sheet is not where it should be');
    if (depth === 1) yield new ExcelRecord(type, fragments[0] ?? Buffer.alloc(0), fragments);
  }
}

/** A number in Excel's four-byte form: an integer or the top of a double, perhaps in hundredths. */
export function packedNumber(bits: number): number {
  const double = Buffer.alloc(8);
  double.writeInt32LE(bits & ~3, 4);
  const number = bits & 2 ? bits >> 2 : double.readDoubleLE(0);
  return bits & 1 ? number / 100 : number;
}
