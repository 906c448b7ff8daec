import { type Element, elementAt, elementsIn, findAll, textIn } from '../markup/element.js';
import { mathMlEquation } from '../markup/equations.js';
import { link, markStruck, tickBox, withInlineMarks } from '../markup/inline.js';
import { markSuperscript } from '../markup/superscripts.js';
import { numeral } from '../office/word-styles.js';
import { type Block, heading, paragraph } from '../reading.js';
import { cellText, tableBlocks } from '../tables/grid.js';

const MAX_INHERITANCE = 10;
const MAX_REPEATS = 256;
const UNSEEN = new Set([
  'tracked-changes',
  'annotation',
  'forms',
  'note-citation',
  'ruby-text',
  'binary-data',
  'desc',
  'title',
  'index-title-template',
]);
const SIGNS = new Map(Object.entries({ s: ' ', tab: '\t', 'line-break': '\n' }));
const NUMBER_FORMATS: Partial<Record<string, string>> = {
  a: 'lowerLetter',
  A: 'upperLetter',
  i: 'lowerRoman',
  I: 'upperRoman',
};

export function countOf(value: string | undefined): number {
  return Math.max(1, Math.floor(Number(value)) || 1);
}

/** Turns the paragraphs, lists, tables and frames of an OpenDocument file into blocks. */
export class OpenDocumentBodyReader {
  /** The charts and formulas that are files of their own, by their folder. */
  readonly objects = new Map<string, Element>();
  private readonly definitions = new Map<string, Element>();
  private readonly counters = new Map<string | undefined, number[]>();
  private noteCount = 0;

  /** Takes a `style`, `list-style`, `outline-style` or `checkbox`. */
  define(element: Element): void {
    const { id, name = '' } = element.attributes;
    const key = element.name === 'outline-style' ? '' : element.name === 'checkbox' ? id : name;
    this.definitions.set(`${element.name} ${key ?? ''}`, element);
  }

  /** A setting of an element's style, or of one that it inherits from. */
  getSetting(styleName: string | undefined, group: string, name: string): string | undefined {
    let style = this.definitions.get(`style ${styleName ?? ''}`);
    for (let depth = 0; style && depth < MAX_INHERITANCE; depth++) {
      const value = elementAt(style, group)?.attributes[name];
      if (value !== undefined) return value;
      style = this.definitions.get(`style ${style.attributes['parent-style-name'] ?? ''}`);
    }
    return undefined;
  }

  readBlocks(element: Element): Block[] {
    const { name, attributes } = element;
    if (UNSEEN.has(name) || attributes.display === 'none') return [];
    if (name === 'p' || name === 'h') return this.readParagraph(element);
    if (name === 'list') return this.readList(element, attributes['style-name'], 0);
    if (name === 'table') return this.readTable(element);
    if (name === 'math') return [paragraph(mathMlEquation(element))];
    const object =
      name === 'object'
        ? this.objects.get(attributes.href?.replace(/^\.\/|\/$/g, '') ?? '')
        : undefined;
    if (object?.name === 'chart')
      return [...findAll(object, 'p', 'table')].flatMap((part) => this.readBlocks(part));
    return (object ? [object] : elementsIn(element)).flatMap((child) => this.readBlocks(child));
  }

  /** A cell's text, in the cell's own style. */
  readCell(cell: Element, styleName = cell.attributes['style-name']): string {
    const text = cellText(elementsIn(cell).flatMap((child) => this.readBlocks(child)));
    return this.isStruck(styleName) && !text.includes('~~')
      ? withInlineMarks(markStruck(text))
      : text;
  }

  private isStruck(styleName: string | undefined): boolean | undefined {
    const line = this.getSetting(styleName, 'text-properties', 'text-line-through-style');
    return line === undefined ? undefined : line !== 'none';
  }

  private readParagraph(element: Element, marker = ''): Block[] {
    const asides: Block[] = [];
    const text = withInlineMarks(this.readText(element, asides, false)).trim();
    if (text === '') return asides;
    if (element.name !== 'h') return [paragraph(marker + text), ...asides];
    const level = Math.min(10, countOf(element.attributes['outline-level']));
    const isNumbered = marker === '' && element.attributes['is-list-header'] !== 'true';
    return [
      heading(
        level,
        (isNumbered ? this.nextMarker('outline-style ', level - 1, '') : marker) + text,
      ),
      ...asides,
    ];
  }

  private readText(element: Element, asides: Block[], inheritsStrike: boolean): string {
    const { name, attributes, children } = element;
    const style = attributes['style-name'];
    if (UNSEEN.has(name) || this.getSetting(style, 'text-properties', 'display') === 'none')
      return '';
    if (name === 'note') {
      asides.push(paragraph(`[${++this.noteCount}] ${this.readCell(element)}`));
      return '';
    }
    if (name === 'control') {
      const box = this.definitions.get(`checkbox ${attributes.control ?? ''}`)?.attributes;
      return box
        ? `${tickBox((box['current-state'] ?? box.state) === 'checked')} ${box.label ?? ''}`
        : '';
    }
    if (name === 'frame' || name === 'custom-shape' || name === 'g') {
      const blocks = this.readBlocks(element);
      if (attributes['anchor-type'] === 'as-char' && blocks.length === 1)
        return ` ${cellText(blocks)} `;
      for (const block of blocks) asides.push(block);
      return '';
    }
    const isStruck = this.isStruck(style) ?? inheritsStrike;
    const pieces = children.map((child) => {
      if (typeof child !== 'string' && !SIGNS.has(child.name))
        return this.readText(child, asides, isStruck);
      const piece =
        typeof child === 'string'
          ? textIn(child).replace(/[ \t\r\n]+/g, ' ')
          : (SIGNS.get(child.name) ?? '');
      return isStruck ? markStruck(piece) : piece;
    });
    if (name === 'a') return link(pieces.join(''), attributes.href);
    const isRaised = /^(super|[1-9])/.test(
      this.getSetting(style, 'text-properties', 'text-position') ?? '',
    );
    return isRaised ? markSuperscript(pieces.join('')) : pieces.join('');
  }

  private readList(list: Element, style: string | undefined, depth: number): Block[] {
    const key = `list-style ${style ?? ''}`;
    const continues =
      list.attributes['continue-numbering'] === 'true' ||
      list.attributes['continue-list'] !== undefined;
    if (depth === 0 && !continues) this.counters.delete(key);
    return elementsIn(list).flatMap((item) =>
      elementsIn(item).flatMap((child, index) => {
        if (child.name === 'list') return this.readList(child, style, depth + 1);
        if (index > 0 || item.name !== 'list-item' || !/^[ph]$/.test(child.name))
          return this.readBlocks(child);
        return this.readParagraph(
          child,
          this.nextMarker(key, depth, '- ', item.attributes['start-value']),
        );
      }),
    );
  }

  private nextMarker(key: string, depth: number, bullet: string, restart?: string): string {
    const levels = elementsIn(this.definitions.get(key));
    const settingsAt = (at: number): Element['attributes'] =>
      levels.find(({ attributes }) => Number(attributes.level) === at + 1)?.attributes ?? {};
    const own = settingsAt(depth);
    if (!own['num-format']) return own['num-format'] === '' ? '' : bullet;
    const counts = (this.counters.get(key) ?? []).slice(0, depth + 1);
    counts[depth] = restart
      ? countOf(restart)
      : (counts[depth] ?? countOf(own['start-value']) - 1) + 1;
    this.counters.set(key, counts);
    const numbers = Array.from(counts, (count: number | undefined, at) =>
      numeral(count ?? 1, NUMBER_FORMATS[settingsAt(at)['num-format'] ?? '']),
    );
    return `${own['num-prefix'] ?? ''}${numbers.slice(-countOf(own['display-levels'])).join('.')}${own['num-suffix'] ?? ''} `;
  }

  private readTable(table: Element): Block[] {
    const rows = findAll(table, 'table-row');
    if (rows.every((row) => elementsIn(row).length < 2))
      return rows.flatMap((row) => this.readBlocks(row));
    const reaching: ({ text: string; lastRow: number } | undefined)[] = [];
    const grid = rows.map((row, top) => {
      const line: string[] = [];
      for (const cell of elementsIn(row)) {
        const text = this.readCell(cell);
        const repeats = Math.min(MAX_REPEATS, countOf(cell.attributes['number-columns-repeated']));
        for (let copy = 0; copy < repeats; copy++) {
          const above = reaching[line.length];
          if (cell.name === 'table-cell')
            reaching[line.length] = {
              text,
              lastRow: top + countOf(cell.attributes['number-rows-spanned']) - 1,
            };
          line.push(
            cell.name !== 'table-cell' && above && above.lastRow >= top ? above.text : text,
          );
        }
      }
      return line;
    });
    return [...tableBlocks(grid)];
  }
}
