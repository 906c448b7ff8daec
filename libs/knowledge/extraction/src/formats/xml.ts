import { Parser } from 'htmlparser2';
import { type Element, elementsIn, findAll, textIn, treeBuilder } from '../markup/element.js';
import { type Block, type FormatReader, heading, oneLine } from '../reading.js';
import { cellText } from '../tables/grid.js';
import { recordBlocks, type RecordField } from '../tables/record.js';
import { blocksOfTree } from './html.js';
import { textOf } from './text.js';

const SLICE_CHARACTERS = 65_536;
/** A root with more children than this is a list of records, and is written as it is read. */
const MAX_HELD_CHILDREN = 2000;
const MAX_PATH_NAMES = 3;
const SECTION = /^(sec|sect\d|section|chapter|part|appendix|topic|article|book|abstract)$/;
const PROSE = /^(p|para|simpara)$/;
const TECHNICAL = /^(xmlns|xsi|xml)(:|$)/;
const UNCLOSED = 'The XML ends before its root element does, so the file may be cut short.';

function attributesOf({ attributes }: Element, prefix: string): RecordField[] {
  const names = Object.keys(attributes);
  // The tree has each prefixed attribute a second time, without its prefix.
  const skipped = new Set(
    names.filter((name) => TECHNICAL.test(name)).map((name) => name.replace(/.*:/, '')),
  );
  return names
    .filter((name) => !name.includes(':') && !skipped.has(name) && attributes[name]?.trim())
    .map((name) => ({ name: prefix + name, value: oneLine(attributes[name] ?? '') }));
}

function hasOwnText({ children }: Element): boolean {
  return children.some((child) => typeof child === 'string' && child.trim() !== '');
}

/** Markup within a sentence mostly has HTML's names. Elements that touch are kept apart. */
function asHtml(element: Element): Element {
  const children = element.children.flatMap((child, index) => {
    if (typeof child === 'string') return child;
    const touches = typeof element.children[index - 1] === 'object' && !/^su[bp]$/.test(child.name);
    return touches && !/^t(able|head|body|r)$/.test(element.name)
      ? [' ', asHtml(child)]
      : asHtml(child);
  });
  const name = {
    'ext-link': 'a',
    link: 'a',
    para: 'p',
    title: 'p',
    script: 'span',
    style: 'span',
    template: 'span',
    xml: 'span',
  }[element.name];
  return {
    name: typeof name === 'string' ? name : element.name,
    attributes: { ...element.attributes, hidden: undefined },
    children,
  };
}

function proseOf(element: Element): Block[] {
  return blocksOfTree({ name: 'root', attributes: {}, children: [asHtml(element)] });
}

function valueOf(element: Element): string {
  return elementsIn(element).length === 0 ? oneLine(textIn(element)) : cellText(proseOf(element));
}

/** An element's attributes and simple children are one record, under the element's path. */
function* blocksOf(element: Element, parents: readonly string[]): Generator<Block> {
  const isTable = element.name === 'table' && findAll(element, 'td').length > 0;
  if (isTable || PROSE.test(element.name) || hasOwnText(element)) {
    yield* proseOf(element);
    return;
  }
  const path = [...parents, element.name];
  const fields = attributesOf(element, '');
  function* flush(): Generator<Block> {
    const label = path.slice(-MAX_PATH_NAMES).join('.');
    for (const block of recordBlocks(fields.splice(0)))
      yield { ...block, text: `${label} | ${block.text}` };
  }
  for (const child of elementsIn(element)) {
    const isSimple = hasOwnText(child) || elementsIn(child).length === 0;
    if (child.name === 'title' && SECTION.test(element.name) && valueOf(child) !== '') {
      yield heading(path.filter((name) => SECTION.test(name)).length, valueOf(child));
    } else if (isSimple && !PROSE.test(child.name)) {
      const value = valueOf(child);
      const own = [
        ...(value ? [{ name: child.name, value }] : []),
        ...attributesOf(child, `${child.name}.`),
      ];
      // Each of a list's items is a record of its own.
      if (own.length > 1 && fields.some(({ name }) => name.startsWith(`${child.name}.`)))
        yield* flush();
      for (const field of own) fields.push(field);
    } else {
      yield* flush();
      yield* blocksOf(child, path);
    }
  }
  yield* flush();
}

export const read: FormatReader = function* (file, report) {
  const text = textOf(file, report, /^<\?xml[^>]+encoding=["']([\w-]+)/);
  const complete: Element[] = [];
  const open: { root?: Element } = {};
  const builder = treeBuilder(
    () => true,
    (root) => {
      complete.push(root);
      open.root = undefined;
    },
    (root) => (open.root = root),
  );
  const ontext = (piece: string): void => {
    if (open.root) builder.ontext?.(piece);
    else if (/[\p{L}\d]/u.test(piece))
      complete.push({ name: 'p', attributes: {}, children: [piece] });
  };
  const parser = new Parser({ ...builder, ontext }, { xmlMode: true });
  for (let at = 0; at < text.length; at += SLICE_CHARACTERS) {
    parser.write(text.slice(at, at + SLICE_CHARACTERS));
    report.progress = at / text.length;
    const { root } = open;
    if (root && root.children.length > MAX_HELD_CHILDREN)
      complete.push({ ...root, children: root.children.splice(0, root.children.length - 1) });
    for (const element of complete.splice(0)) yield* blocksOf(element, []);
  }
  if (open.root) report.warnings.push(UNCLOSED);
  parser.end();
  for (const element of complete) yield* blocksOf(element, []);
};
