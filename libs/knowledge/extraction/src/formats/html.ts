import { Parser } from 'htmlparser2';
import { decodeText, detectEncoding } from '#platform/text';
import { type Element, elementsIn, findAll, textIn, treeBuilder } from '../markup/element.js';
import { mathMlEquation } from '../markup/equations.js';
import { link, markStruck, tickBox, withInlineMarks } from '../markup/inline.js';
import { PageStyles } from '../markup/style-sheets.js';
import { markSuperscript } from '../markup/superscripts.js';
import { type Block, type FormatReader, heading, oneLine, paragraph } from '../reading.js';
import { cellText, tableBlocks } from '../tables/grid.js';
import { textOf } from './text.js';

const MAX_SPAN = 100;
/** With more text than this, tables within a table are taken to arrange a page. */
const MAX_NESTED_TEXT = 2000;
const CHARSET = /<(?:meta[^>]+charset|\?xml[^>]+encoding)\s*=\s*["']?([\w-]+)/i;
const UNSEEN = new Set(
  'script style template noscript svg iframe title xml rt rp datalist'.split(' '),
);
const BLOCKS = new Set(
  `address article aside blockquote body caption center dd details div dl dt fieldset figcaption figure
   footer form header hr legend li main nav ol option p section summary table td th tr ul`.split(
    /\s+/,
  ),
);

export function isUnseen({ name, attributes: { hidden, style = '' } }: Element): boolean {
  return UNSEEN.has(name) || hidden !== undefined || /display\s*:\s*none/i.test(style);
}

function strikeOut({ children }: Element): void {
  children.forEach((child, index) => {
    if (typeof child !== 'string') strikeOut(child);
    else if (child.trim() !== '' || index > 0) children[index] = markStruck(child);
  });
}

/** What a form's control shows. */
function valueOf(control: Element): string {
  const { type = 'text', checked, value = '' } = control.attributes;
  if (control.name === 'select') {
    const options = findAll(control, 'option');
    const chosen = options.filter(({ attributes }) => attributes.selected !== undefined);
    return chosen.length > 0 ? chosen.map(textIn).join(', ') : options.map(textIn).join(' / ');
  }
  if (/^(checkbox|radio)$/i.test(type)) return tickBox(checked !== undefined);
  return /^(hidden|password|image|file)$/i.test(type) ? '' : value;
}

/** Takes what is not shown out of the tree, and marks what is struck out or raised. */
function pruned(element: Element, styles: PageStyles): Element {
  const { children } = element;
  let kept = 0;
  for (const child of children) {
    if (typeof child === 'string') children[kept++] = child;
    else if (!isUnseen(child)) children[kept++] = pruned(child, styles);
  }
  children.length = kept;
  if (styles.isStruck(element)) strikeOut(element);
  return styles.isRaised(element) ? { ...element, name: 'sup' } : element;
}

/** Highlighters end a line of code with `br`, or give each line a block of its own. */
function linesIn(pre: Element): string {
  const pieces: string[] = [];
  const endLine = (): void => {
    if (pieces.at(-1)?.endsWith('\n') === false) pieces.push('\n');
  };
  const visit = (node: Element | string): void => {
    if (typeof node === 'string') pieces.push(node);
    else if (node.name === 'br') pieces.push('\n');
    else if (isSuperscript(node)) pieces.push(markSuperscript(textIn(node)));
    else {
      if (BLOCKS.has(node.name)) endLine();
      node.children.forEach(visit);
      if (BLOCKS.has(node.name)) endLine();
    }
  };
  visit(pre);
  return withInlineMarks(pieces.join('')).replace(/^\n/, '').trimEnd();
}

function isSuperscript({ name, attributes: { style = '' } }: Element): boolean {
  return name === 'sup' || /vertical-align\s*:\s*super/i.test(style);
}

function spanOf(value: string | undefined): number {
  return Math.min(MAX_SPAN, Math.max(1, Math.floor(Number(value)) || 1));
}

function flatTextOf(element: Element): string {
  return cellText(new HtmlTextCollector().read(element.children));
}

/** A cell that spans rows is repeated in each, and one that spans columns leaves the others empty. */
function cellsOf(table: Element): string[][] {
  const rows = findAll(table, 'tr');
  const grid = rows.map((): (string | undefined)[] => []);
  rows.forEach((row, top) => {
    let left = 0;
    for (const cell of findAll(row, 'td', 'th')) {
      while (grid[top]?.[left] !== undefined) left++;
      const [text, width] = [flatTextOf(cell), spanOf(cell.attributes.colspan)];
      for (const line of grid.slice(top, top + spanOf(cell.attributes.rowspan))) {
        for (let at = 0; at < width; at++)
          line[left + at] = at === 0 || cell.name === 'th' ? text : '';
      }
    }
  });
  return grid.map((row) => Array.from(row, (text) => text ?? ''));
}

/** Older pages and e-mails use tables to arrange the page. */
function holdsData(table: Element): boolean {
  const rows = findAll(table, 'tr');
  const isRegular = rows.length > 1 && rows.every((row) => elementsIn(row).length > 1);
  const hasNames = rows.some((row) => elementsIn(row, 'th').length > 0);
  const holdsPage =
    findAll(table, 'table').length > 0 &&
    !hasNames &&
    !(isRegular && textIn(table).length < MAX_NESTED_TEXT);
  const isLayout =
    table.attributes.role === 'presentation' || holdsPage || findAll(table, 'h1', 'h2').length > 0;
  const hasStrayText =
    textIn(table).replace(/\s/g, '').length >
    findAll(table, 'td', 'th', 'caption').map(textIn).join('').replace(/\s/g, '').length;
  return (
    !isLayout && !hasStrayText && rows.length > 1 && rows.some((row) => elementsIn(row).length > 1)
  );
}

/** Collects the text that a browser would show. */
class HtmlTextCollector {
  private readonly blocks: Block[] = [];
  private line = '';
  private marker = '';

  read(nodes: Element['children']): Block[] {
    for (const node of nodes) this.visit(node);
    this.endParagraph();
    return this.blocks;
  }

  private visit(node: Element | string): void {
    if (typeof node === 'string') this.line += node.replace(/\s+/g, ' ');
    else if (node.name === 'br') this.line += '\n';
    else if (node.name === 'img')
      this.line += node.attributes.alt ? ` ${node.attributes.alt} ` : '';
    else if (node.name === 'input' || node.name === 'select') this.line += ` ${valueOf(node)} `;
    else if (node.name === 'math') this.line += ` ${mathMlEquation(node)} `;
    else if (node.name === 'a') this.visitLink(node);
    else if (node.name === 'pre') this.add([{ text: `${linesIn(node)}\n\n`, whole: true }]);
    else if (/^h[1-6]$/.test(node.name)) {
      const title = flatTextOf(node);
      this.add(title ? [heading(Number(node.name[1]), title)] : []);
    } else if (node.name === 'table' && holdsData(node)) {
      const captions = elementsIn(node, 'caption').map((caption) => [flatTextOf(caption)]);
      this.add(tableBlocks([...captions, ...cellsOf(node)]));
    } else if (isSuperscript(node) && findAll(node, ...BLOCKS).length === 0)
      this.line += markSuperscript(textIn(node).replace(/\s+/g, ' '));
    else this.visitChildren(node);
  }

  private visitLink(anchor: Element): void {
    const [start, blockCount] = [this.line.length, this.blocks.length];
    this.visitChildren(anchor);
    const { href } = anchor.attributes;
    if (this.blocks.length === blockCount)
      this.line = this.line.slice(0, start) + link(this.line.slice(start), href);
    else if (link('Link', href) !== 'Link') this.add([paragraph(link('Link', href))]);
  }

  private visitChildren({ name, attributes, children }: Element): void {
    if (BLOCKS.has(name)) this.endParagraph();
    let number = Number(attributes.start) || 1;
    for (const child of children) {
      if (typeof child !== 'string' && child.name === 'li') {
        this.endParagraph();
        number = Number(child.attributes.value) || number;
        this.marker = name === 'ol' ? `${number++}. ` : '- ';
      }
      this.visit(child);
    }
    if (BLOCKS.has(name)) this.endParagraph();
    if (name === 'li') this.marker = '';
  }

  private add(blocks: Iterable<Block>): void {
    this.endParagraph();
    for (const block of blocks) this.blocks.push(block);
  }

  private endParagraph(): void {
    const text = withInlineMarks(this.line).split('\n').map(oneLine).join('\n').trim();
    this.line = '';
    if (text === '') return;
    this.blocks.push(paragraph(this.marker + text));
    this.marker = '';
  }
}

export function treeOf(html: string): Element {
  const root: Element = { name: 'root', attributes: {}, children: [] };
  const builder = treeBuilder(
    () => true,
    (element) => root.children.push(element),
  );
  // XHTML closes any element with a slash. Left open, a script or a title would take the whole page.
  const options = { recognizeSelfClosing: true, recognizeCDATA: html.startsWith('<?xml') };
  // The wrapper keeps text that stands outside any element.
  new Parser(builder, options).end(`<galley-page>${html}`);
  return root;
}

export function decodePage(bytes: Buffer, charset?: string): string {
  const declared = charset ?? CHARSET.exec(bytes.toString('latin1', 0, 4096))?.[1];
  return decodeText(bytes, detectEncoding(bytes, declared));
}

/** A page that is part of another file. */
export function blocksOfPage(bytes: Buffer, charset?: string, styleSheets = ''): Block[] {
  return blocksOfTree(treeOf(decodePage(bytes, charset)), styleSheets);
}

export function blocksOfHtml(html: string): Block[] {
  return blocksOfTree(treeOf(html));
}

export function blocksOfTree(root: Element, styleSheets = ''): Block[] {
  return new HtmlTextCollector().read(pruned(root, new PageStyles(root, styleSheets)).children);
}

export const read: FormatReader = function* (file, report) {
  const root = treeOf(textOf(file, report, CHARSET));
  const title = oneLine(textIn(findAll(root, 'title', 'svg').find(({ name }) => name === 'title')));
  const blocks = blocksOfTree(root);
  if (title && !blocks.some((block) => block.heading?.title === title)) yield heading(1, title);
  for (const [index, block] of blocks.entries()) {
    report.progress = index / blocks.length;
    yield block;
  }
};
