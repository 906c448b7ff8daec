import { buffer } from 'node:stream/consumers';
import { type Element, elementAt, elementsIn, findAll, isOn, textIn } from '../markup/element.js';
import { officeEquation } from '../markup/equations.js';
import { addressInField, link, markStruck, tickBox, withInlineMarks } from '../markup/inline.js';
import { isLiftedFigure, markSuperscript } from '../markup/superscripts.js';
import { graphicsOf, type Links } from '../office/drawings.js';
import { blocksOfImport } from '../office/imported-content.js';
import { OfficePackage, type Relation } from '../office/office-package.js';
import { shownIn, symbolOf } from '../office/symbol-fonts.js';
import { settingAt, WordStyles } from '../office/word-styles.js';
import { type Block, type FormatReader, heading, paragraph, type ReadReport } from '../reading.js';
import { sourceOf } from '../source.js';
import { cellText, tableBlocks } from '../tables/grid.js';

const MAX_COLUMNS = 64;
/** Documents within documents. */
const MAX_NESTING = 3;
const UNREAD_IMPORT =
  'Content that the file embeds in another format was not read. Open the file in Word, save it, and upload that.';
/** Tracked deletions, the second copy of a drawing, settings, and the readings above kanji. */
const UNSEEN = new Set(['del', 'moveFrom', 'Fallback', 'pPr', 'rPr', 'rt']);
const SIGNS = new Map(
  Object.entries({ tab: '\t', ptab: '\t', br: '\n', cr: '\n', noBreakHyphen: '-' }),
);
const CONTENT = ['p', 'tbl', 'altChunk', 'del', 'moveFrom', 'Fallback'];

/** The state of a tick box or a drop-down list of the old kind, which has no text of its own. */
function formValueOf(field: Element): string {
  const box = elementAt(field, 'ffData', 'checkBox');
  if (box) return tickBox(isOn(elementAt(box, 'checked') ?? elementAt(box, 'default')));
  const list = elementAt(field, 'ffData', 'ddList');
  const chosen = Number(settingAt(list, 'result') ?? settingAt(list, 'default') ?? 0);
  return elementsIn(list, 'listEntry')[chosen]?.attributes.val ?? '';
}

/** Turns paragraphs and tables into blocks, with tracked changes as if they were accepted. */
class WordBodyReader {
  /** Footnotes and endnotes by kind and id. Each follows the paragraph that refers to it. */
  readonly notes = new Map<string, Element>();
  /** What the `altChunk` elements of the part at hand stand for, by their ids. */
  imports = new Map<string, Block[] | undefined>();
  /** Likewise, its links, and its charts and diagrams. */
  links: Links = new Map();
  graphics = new Map<string, Block[]>();
  readonly noteLinks = new Map<string, Links>();
  lacksImport = false;
  /** The instructions of the fields that are open. A field spans runs, and may hold others. */
  private readonly fields: string[] = [];
  /** The address of the link field that the last run ended. */
  private endedLink?: string;
  private paragraph?: Element;
  private noteCount = 0;
  /** The start of a paragraph whose end was deleted. */
  private carried = '';

  constructor(private readonly styles: WordStyles) {}

  readBlocks(element: Element): Block[] {
    if (UNSEEN.has(element.name)) return [];
    if (element.name === 'p') return this.readParagraph(element);
    if (element.name === 'tbl') return this.readTable(element);
    if (element.name === 'altChunk') {
      const blocks = this.imports.get(element.attributes.id ?? '');
      this.lacksImport ||= !blocks;
      return [...this.flushPendingText(), ...(blocks ?? [])];
    }
    return [
      ...findAll(element, ...CONTENT).flatMap((child) => this.readBlocks(child)),
      ...this.flushPendingText(),
    ];
  }

  flushPendingText(): Block[] {
    const text = this.carried.trim();
    this.carried = '';
    return text ? [paragraph(text)] : [];
  }

  private readParagraph(element: Element): Block[] {
    const start = this.carried;
    this.carried = '';
    const asides: Block[] = [];
    const outer = this.paragraph;
    this.paragraph = element;
    const text = start + withInlineMarks(this.readText(element, asides));
    this.paragraph = outer;
    const mark = elementAt(element, 'pPr', 'rPr');
    if (elementAt(mark, 'del') ?? elementAt(mark, 'moveFrom')) {
      this.carried = text;
      return asides;
    }
    const line = this.styles.nextListMarker(element) + text.trim();
    if (text.trim() === '') return asides;
    const level = this.styles.getHeadingLevel(element);
    return [level ? heading(level, line) : paragraph(line), ...asides];
  }

  private readText(element: Element, asides: Block[], font?: string): string {
    const { name, attributes } = element;
    if (UNSEEN.has(name) || (name === 'r' && this.hasEffect(element, 'vanish'))) return '';
    if (name === 'oMath') return officeEquation(element);
    if (name === 'oMathPara') return findAll(element, 'oMath').map(officeEquation).join('\n');
    if (name === 'fldChar' || name === 'instrText') return this.readFieldPart(element);
    if (name === 'chart' || name === 'relIds') {
      for (const block of this.graphics.get(attributes.dm ?? attributes.id ?? '') ?? [])
        asides.push(block);
      return '';
    }
    if (name === 't') return shownIn(font, textIn(element));
    if (name === 'sym') return symbolOf(parseInt(attributes.char ?? '', 16), attributes.font);
    if (name === 'txbxContent') {
      asides.push(...this.readBlocks(element));
      return '';
    }
    const key = `${name.replace(/Reference$/, '')} ${attributes.id ?? ''}`;
    const note = this.notes.get(key);
    if (note) {
      // The note's mark is left out of the sentence, where it would stick to a word.
      this.notes.delete(key);
      const { links } = this;
      this.links = this.noteLinks.get(note.name) ?? links;
      asides.push(paragraph(`[${++this.noteCount}] ${this.readAsOneLine(note)}`));
      this.links = links;
    }
    const setting = (which: string): Element['attributes'] | undefined =>
      name === 'r' ? this.styles.getTextRunProperty(element, which)?.attributes : undefined;
    const ownFont = setting('rFonts')?.ascii;
    const text = SIGNS.get(name) ?? this.readChildren(element, asides, ownFont);
    if (name === 'fldSimple') return link(text, addressInField(attributes.instr ?? ''));
    if (name === 'hyperlink') {
      const address = this.links.get(attributes.id);
      return link(text, address && attributes.anchor ? `${address}#${attributes.anchor}` : address);
    }
    if (name !== 'r') return text;
    const isRaised =
      setting('vertAlign')?.val === 'superscript' ||
      isLiftedFigure(text, Number(setting('position')?.val));
    const placed = isRaised ? markSuperscript(text) : text;
    return this.hasEffect(element, 'strike') || this.hasEffect(element, 'dstrike')
      ? markStruck(placed)
      : placed;
  }

  private readChildren(element: Element, asides: Block[], font?: string): string {
    let text = '';
    let fieldStart = 0;
    for (const child of elementsIn(element)) {
      const wasInField = this.fields.length > 0;
      const piece = this.readText(child, asides, font);
      if (!wasInField) fieldStart = text.length;
      // A whole number before an equation's fraction must not become part of it.
      text += child.name === 'oMath' && /\d$/.test(text.slice(-1)) ? ` ${piece}` : piece;
      if (this.endedLink === undefined || element.name === 'r') continue;
      text = text.slice(0, fieldStart) + link(text.slice(fieldStart), this.endedLink);
      this.endedLink = undefined;
    }
    return text;
  }

  private readFieldPart(element: Element): string {
    const kind = element.attributes.fldCharType;
    if (kind === 'begin') this.fields.push('');
    if (kind === 'end') this.endedLink = addressInField(this.fields.pop() ?? '');
    if (element.name === 'instrText' && this.fields.length > 0)
      this.fields.push(`${this.fields.pop() ?? ''}${textIn(element)}`);
    return formValueOf(element);
  }

  private hasEffect(run: Element, name: string): boolean {
    const own = this.styles.getTextRunProperty(run, name);
    return isOn(
      own ?? (this.paragraph && this.styles.getParagraphRunProperty(this.paragraph, name)),
    );
  }

  private readAsOneLine(element: Element): string {
    return cellText(this.readBlocks(element));
  }

  private readTable(table: Element): Block[] {
    const rows = findAll(table, 'tr').filter((row) => !elementAt(row, 'trPr', 'del'));
    const cellsOfRows = rows.map((row) => findAll(row, 'tc'));
    // A table of one column is a frame around ordinary text.
    if (cellsOfRows.every(({ length }) => length < 2))
      return cellsOfRows.flat().flatMap((cell) => this.readBlocks(cell));
    const grid: string[][] = [];
    for (const [index, cells] of cellsOfRows.entries()) {
      const skipped = Number(settingAt(rows[index], 'trPr', 'gridBefore')) || 0;
      const line = Array.from({ length: Math.min(MAX_COLUMNS, skipped) }, () => '');
      for (const cell of cells) {
        const merge = elementAt(cell, 'tcPr', 'vMerge');
        const above = merge && merge.attributes.val !== 'restart' ? grid.at(-1)?.[line.length] : '';
        line.push(this.readAsOneLine(cell) || (above ?? ''));
        const span = Math.min(MAX_COLUMNS, Number(settingAt(cell, 'tcPr', 'gridSpan')));
        for (let extra = 1; extra < span; extra++) line.push('');
      }
      grid.push(line);
    }
    return [...tableBlocks(grid)];
  }
}

/** A document, which may lie within another. */
interface WordSource {
  readonly file: OfficePackage;
  readonly report: ReadReport;
  readonly depth: number;
}

async function importOf(
  { file, report, depth }: WordSource,
  path: string,
): Promise<Block[] | undefined> {
  if (!file.hasEntry(path)) return undefined;
  const bytes = await buffer(file.streamBytes(path));
  if (bytes.toString('latin1', 0, 4) !== 'PK\x03\x04') return blocksOfImport(path, bytes);
  if (depth === MAX_NESTING) return undefined;
  // It shares the warnings, and not the progress.
  const inner = {
    file: await file.openEmbeddedPackage(bytes),
    report: { ...report },
    depth: depth + 1,
  };
  const blocks: Block[] = [];
  for await (const block of documentOf(inner)) blocks.push(block);
  return blocks;
}

async function importsOf(source: WordSource, part: string): Promise<WordBodyReader['imports']> {
  const imports: WordBodyReader['imports'] = new Map();
  for (const { id, kind, path } of await source.file.readRelations(part)) {
    if (kind.toLowerCase() === 'afchunk') imports.set(id, await importOf(source, path));
  }
  return imports;
}

async function enterPart(source: WordSource, part: string, word: WordBodyReader): Promise<void> {
  word.imports = await importsOf(source, part);
  word.links = await source.file.readLinks(part);
  word.graphics = await graphicsOf(source.file, part);
}

/** The text of page headers or footers. First, odd and even pages often have the same. */
async function marginsOf(
  source: WordSource,
  parts: Relation[],
  word: WordBodyReader,
): Promise<Block[]> {
  const texts = new Set<string>();
  for (const { path } of parts) {
    await enterPart(source, path, word);
    for (const root of await source.file.readElements(path, 'hdr', 'ftr')) {
      texts.add(
        word
          .readBlocks(root)
          .map(({ text }) => text)
          .join(''),
      );
    }
  }
  return [...texts].map((text) => ({ text }));
}

async function* documentOf(source: WordSource): AsyncGenerator<Block> {
  const { file, report } = source;
  const main = await file.findMainPart();
  const relations = await file.readRelations(main);
  const partsOf = (kind: string): Relation[] => relations.filter((part) => part.kind === kind);
  const allOf = (kind: string, ...names: string[]): Promise<Element[]> =>
    file.readElements(partsOf(kind)[0]?.path, ...names);
  const word = new WordBodyReader(
    new WordStyles([
      ...(await allOf('styles', 'style')),
      ...(await allOf('numbering', 'num', 'abstractNum')),
    ]),
  );
  for (const note of [
    ...(await allOf('footnotes', 'footnote')),
    ...(await allOf('endnotes', 'endnote')),
  ]) {
    word.notes.set(`${note.name} ${note.attributes.id ?? ''}`, note);
  }
  for (const kind of ['footnote', 'endnote'])
    for (const { path } of partsOf(`${kind}s`))
      word.noteLinks.set(kind, await file.readLinks(path));

  yield* await marginsOf(source, partsOf('header'), word);
  await enterPart(source, main, word);
  for await (const element of file.streamElements(
    main,
    CONTENT,
    (share) => (report.progress = share),
  )) {
    yield* word.readBlocks(element);
  }
  yield* word.flushPendingText();
  yield* await marginsOf(source, partsOf('footer'), word);
  if (word.lacksImport && !report.warnings.includes(UNREAD_IMPORT))
    report.warnings.push(UNREAD_IMPORT);
}

/** Reads a Word file as a stream. mammoth loads it whole, and leaves out headers and footers. */
export const read: FormatReader = async function* (request, report) {
  const file = await OfficePackage.open(sourceOf(request));
  try {
    yield* documentOf({ file, report, depth: 0 });
  } finally {
    file.close();
  }
};
