import { type Element, findAll, textIn } from './element.js';

const STRUCK_TAGS = new Set(['s', 'strike', 'del']);
const LINE_THROUGH = /text-decoration[\w-]*\s*:[^;]{0,100}line-through/i;

/** Tells which elements of a page are struck out: by their tag, their style, or a rule for their class. */
export function struckSelectors(page: Element): (element: Element) => boolean {
  const classes = new Set(['line-through', 'text-decoration-line-through']);
  for (const rule of findAll(page, 'style').map(textIn).join('').split('}')) {
    const [declarations = '', selectors = ''] = rule.split('{').reverse();
    if (!LINE_THROUGH.test(declarations)) continue;
    for (const selector of selectors.split(',')) {
      const name = /^\w*\.([\w-]+)$/.exec(selector.trim())?.[1];
      if (name) classes.add(name);
    }
  }
  return ({ name, attributes: { style = '', class: own } }) =>
    STRUCK_TAGS.has(name) ||
    LINE_THROUGH.test(style) ||
    (own?.split(/\s+/).some((one) => classes.has(one)) ?? false);
}
