import { type RowShape, TextFlow } from '../legacy/text-flow.js';
import {
  type FormattedRange,
  type Properties,
  rangeAt,
  TABLE_DEFINITION,
  WordBinary,
} from '../legacy/word-binary.js';
import { addressInField, link, markStruck, tickBox } from '../markup/inline.js';
import { isLiftedFigure, markSuperscript } from '../markup/superscripts.js';
import { CompoundFile } from '../office/compound-file.js';
import type { Block, FormatReader } from '../reading.js';
import { bytesOf } from '../source.js';

const PROPERTY = {
  deleted: 0x0800,
  struck: 0x0837,
  hidden: 0x083c,
  doubleStruck: 0x2a53,
  position: 0x2a48,
  lift: 0x4845,
  dataOffset: 0x6a03,
  inTable: 0x2416,
  endsRow: 0x2417,
  endsInnerCell: 0x244b,
  endsInnerRow: 0x244c,
  outlineLevel: 0x2640,
  list: 0x460b,
};
const MARK = {
  picture: '\x01',
  cell: '\x07',
  fieldStart: '\x13',
  fieldResult: '\x14',
  fieldEnd: '\x15',
};
const SIGNS: Partial<Record<string, string>> = { '\t': '\t', '\v': '\n', '\x1e': '-' };
const [HEADERS, MACROS, COMMENTS] = [2, 3, 4];
const LOST_NUMBERS =
  'Automatic numbers of lists and headings are not read from a .doc file. To keep them, save it as .docx.';

function isSet(properties: Properties | undefined, name: keyof typeof PROPERTY): boolean {
  return ((properties?.get(PROPERTY[name])?.[0] ?? 0) & 1) === 1;
}

function shapeOf(definition: Buffer | undefined): RowShape {
  const length = definition?.[2] ?? 0;
  const wordAt = (at: number): number =>
    definition && at + 2 <= definition.length ? definition.readInt16LE(at) : 0;
  return {
    lefts: Array.from({ length }, (_, index) => wordAt(3 + 2 * index)),
    continued: Array.from(
      { length },
      (_, index) => ((wordAt(5 + 2 * length + 20 * index) >> 5) & 3) === 1,
    ),
  };
}

/** One of a file's stories, such as its body or its footnotes, a character at a time. */
class Story {
  readonly flow = new TextFlow();
  hasList = false;
  private readonly fields: { instruction: string; start?: number; isTicked?: boolean }[] = [];

  constructor(private readonly data: Buffer) {}

  addCharacter(character: string, properties: Properties | undefined): void {
    const { flow } = this;
    const field = this.fields.at(-1);
    if (isSet(properties, 'deleted')) return;
    if (character === MARK.fieldStart) this.fields.push({ instruction: '' });
    else if (character === MARK.fieldResult && field) field.start = flow.line.length;
    else if (character === MARK.fieldEnd && field) {
      this.fields.pop();
      const { instruction, start = flow.line.length, isTicked = false } = field;
      const address = addressInField(instruction);
      if (instruction.includes('FORMCHECKBOX')) flow.line += tickBox(isTicked);
      else if (address)
        flow.line = flow.line.slice(0, start) + link(flow.line.slice(start), address);
    } else if (field && field.start === undefined) {
      if (character !== MARK.picture) field.instruction += character;
      else if (field.instruction.includes('FORMCHECKBOX'))
        field.isTicked = this.isTicked(properties);
    } else if (
      !isSet(properties, 'hidden') &&
      !(this.fields.length > 1 && this.fields[0]?.start === undefined)
    ) {
      const text = character < ' ' ? (SIGNS[character] ?? '') : character;
      const isRaised =
        properties?.get(PROPERTY.position)?.[0] === 1 ||
        isLiftedFigure(text, properties?.get(PROPERTY.lift)?.readInt16LE(0) ?? 0);
      const placed = isRaised ? markSuperscript(text) : text;
      flow.line +=
        isSet(properties, 'struck') || isSet(properties, 'doubleStruck')
          ? markStruck(placed)
          : placed;
    }
  }

  endParagraph(
    mark: string,
    { properties, style }: Pick<FormattedRange, 'properties' | 'style'>,
  ): void {
    const { flow } = this;
    if (isSet(properties, 'endsInnerRow')) flow.line += '; ';
    else if (isSet(properties, 'endsInnerCell')) flow.line += ' | ';
    else if (isSet(properties, 'endsRow')) flow.endRow(shapeOf(properties.get(TABLE_DEFINITION)));
    else if (mark === MARK.cell) flow.endCell();
    else {
      const outline = (properties.get(PROPERTY.outlineLevel)?.[0] ?? 9) + 1;
      // The styles 1 to 9 are always the headings.
      const level = [style, outline].find((number) => number >= 1 && number <= 9);
      const isItem = (properties.get(PROPERTY.list)?.[0] ?? 0) > 0 && flow.line.trim() !== '';
      this.hasList ||= isItem;
      if (isItem && !level) flow.line = `- ${flow.line}`;
      flow.endParagraph(isSet(properties, 'inTable'), level);
    }
  }

  /** A form field's data follows a header of 68 bytes. The result 25 stands for its default. */
  private isTicked(properties: Properties | undefined): boolean {
    const at = properties?.get(PROPERTY.dataOffset)?.readUInt32LE(0);
    if (at === undefined) return false;
    const field = this.data.subarray(at + 68);
    const result = (field.readUInt16LE(4) >> 2) & 31;
    return (result === 25 ? field.readUInt16LE(14 + 2 * field.readUInt16LE(10)) : result) === 1;
  }
}

function withoutRepeats(blocks: readonly Block[]): Block[] {
  return [...new Map(blocks.map((block) => [block.text, block])).values()];
}

/** Reads a Word 97 to 2003 file. word-extractor gives struck text as valid, and tables with no rows. */
export const read: FormatReader = function* (file, report) {
  const word = new WordBinary(new CompoundFile(bytesOf(file)));
  const [characters, paragraphs] = [
    word.readRanges('characterPages'),
    word.readRanges('paragraphPages'),
  ];
  const lengths = word.storyLengths;
  const stories = lengths.map(() => new Story(word.data));
  let [current, left] = [0, lengths[0] ?? 0];
  for (const { text, offset, width } of word.readPieces()) {
    for (let index = 0; index < text.length; index++, left--) {
      while (left === 0) left = lengths[++current] ?? Infinity;
      const [character, at] = [text.charAt(index), offset + index * width];
      if (character === '\r' || character === '\f' || character === MARK.cell)
        stories[current]?.endParagraph(
          character,
          rangeAt(paragraphs, at) ?? { style: 0, properties: new Map() },
        );
      else stories[current]?.addCharacter(character, rangeAt(characters, at)?.properties);
    }
  }
  if (stories.some(({ hasList }) => hasList)) report.warnings.push(LOST_NUMBERS);
  for (const [index, { flow }] of stories.entries()) {
    if (index === MACROS || index === COMMENTS) continue;
    yield* index === HEADERS ? withoutRepeats(flow.finish()) : flow.finish();
  }
};
