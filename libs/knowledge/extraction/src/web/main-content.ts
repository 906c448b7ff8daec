import { isUnseen } from '../formats/html.js';
import { type Element, elementsIn, textIn } from '../markup/element.js';
import type { PageStyles } from '../markup/style-sheets.js';

const NAVIGATION = /^(nav|dialog|button|navigation|search|banner|contentinfo|complementary)$/;
/** These belong to an article that they stand in, and otherwise to the site. */
const FRAME = /^(header|footer|aside)$/;
const FRAME_NAMES =
  /(^|\s)(site[-_]?)?(nav|navbar|navigation|menu|sidebar|header|footer|breadcrumbs?|cookie[\w-]*)(\s|$)/i;
/** The others do not change the text, and may differ on every visit. */
const ATTRIBUTES = 'alt colspan rowspan start value type checked selected role'.split(' ');
const EMPTY_TAGS = /^(br|hr|img|input|col|wbr|source|track|area|embed|meta|link|base)$/;

function findWhere(parent: Element, test: (element: Element) => boolean): Element[] {
  return elementsIn(parent).flatMap((child) =>
    isUnseen(child) ? [] : test(child) ? child : findWhere(child, test),
  );
}

function escaped(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('"', '&quot;');
}

/** A page's own content as plain HTML, without the menus, headers and footers of its site. */
export function mainContentOf(
  page: Element,
  styles: PageStyles,
  resolve: (address: string | undefined) => string | undefined,
): string {
  const marked = findWhere(
    page,
    ({ name, attributes }) => name === 'main' || attributes.role === 'main',
  );
  const articles = findWhere(page, ({ name }) => name === 'article');
  const main = marked.length > 0 ? marked : articles.length === 1 ? articles : [];
  const half = textIn(page).length / 2;
  const isFrame = (element: Element, isInArticle: boolean): boolean => {
    const { name, attributes } = element;
    if (NAVIGATION.test(name) || NAVIGATION.test(attributes.role ?? ''))
      return name !== 'button' || !isInArticle;
    if (isInArticle || /^(t[rdh]|thead|h\d|body|html)$/.test(name)) return false;
    const isNamedSo =
      FRAME.test(name) || FRAME_NAMES.test(`${attributes.id ?? ''} ${attributes.class ?? ''}`);
    return isNamedSo && textIn(element).length < half;
  };
  const write = (node: Element | string, isInArticle: boolean): string => {
    if (typeof node === 'string') return escaped(node);
    const { attributes, children } = node;
    if (isUnseen(node) || isFrame(node, isInArticle) || attributes.type === 'hidden') return '';
    const name = styles.isRaised(node) ? 'sup' : node.name;
    const kept = {
      ...Object.fromEntries(ATTRIBUTES.map((key) => [key, attributes[key]])),
      href:
        name === 'a' && !attributes.href?.startsWith('#') ? resolve(attributes.href) : undefined,
    };
    const written = Object.entries(kept).map(([key, value]) =>
      value === undefined ? '' : ` ${key}="${escaped(value)}"`,
    );
    const open = `<${name}${written.join('')}${styles.isStruck(node) ? ' class="line-through"' : ''}>`;
    if (EMPTY_TAGS.test(name)) return name === 'meta' || name === 'link' ? '' : open;
    const inner = children.map((child) => write(child, isInArticle || name === 'article'));
    return `${open}${inner.join('')}</${name}>`;
  };
  const hasText = main.some((element) => textIn(element).trim() !== '');
  return (hasText ? main : page.children).map((node) => write(node, hasText)).join('\n');
}
