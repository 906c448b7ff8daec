import { type Element, findAll, textIn } from './element.js';

const STRUCK_TAGS = new Set(['s', 'strike', 'del']);
const LINE_THROUGH = /text-decoration[\w-]*\s*:[^;]{0,100}line-through/i;
const RAISED = /vertical-align\s*:\s*super|[\s;]top\s*:\s*-0?\.[3-6]\d*em/i;

/** The styles of a page that change what its text means: by tag, by attribute, or by class. */
export class PageStyles {
  private readonly struck = new Set(['line-through', 'text-decoration-line-through']);
  private readonly raised = new Set<string>();

  /** `linked` is the text of style sheets outside the page. */
  constructor(page: Element, linked = '') {
    for (const rule of (linked + findAll(page, 'style').map(textIn).join('')).split('}')) {
      const [declarations = '', selectors = ''] = rule.split('{').reverse();
      for (const selector of selectors.split(',')) {
        const name = /^\w*\.([\w-]+)$/.exec(selector.trim())?.[1];
        if (name && LINE_THROUGH.test(declarations)) this.struck.add(name);
        if (name && RAISED.test(declarations)) this.raised.add(name);
      }
    }
  }

  isStruck(element: Element): boolean {
    const { name, attributes } = element;
    return (
      STRUCK_TAGS.has(name) ||
      LINE_THROUGH.test(attributes.style ?? '') ||
      hasClassIn(element, this.struck)
    );
  }

  isRaised(element: Element): boolean {
    return (
      element.name === 'span' &&
      (RAISED.test(element.attributes.style ?? '') || hasClassIn(element, this.raised))
    );
  }
}

function hasClassIn({ attributes }: Element, classes: ReadonlySet<string>): boolean {
  return attributes.class?.split(/\s+/).some((name) => classes.has(name)) ?? false;
}
