import { type Element, elementAt, elementsIn } from '../markup/element.js';

const MAX_INHERITANCE = 10;
const ROMAN = Object.entries({
  m: 1000,
  cm: 900,
  d: 500,
  cd: 400,
  c: 100,
  xc: 90,
  l: 50,
  xl: 40,
  x: 10,
  ix: 9,
  v: 5,
  iv: 4,
  i: 1,
});

export function settingAt(element: Element | undefined, ...path: string[]): string | undefined {
  return elementAt(element, ...path)?.attributes.val;
}

export function numeral(number: number, format = ''): string {
  if (!/Letter|Roman/.test(format) || number < 1 || number > 3999) return String(number);
  let text = '';
  let rest = number;
  for (const [digits, value] of ROMAN) for (; rest >= value; rest -= value) text += digits;
  if (format.endsWith('Letter')) {
    text = String.fromCharCode(97 + ((number - 1) % 26)).repeat(Math.ceil(number / 26));
  }
  return format.startsWith('upper') ? text.toUpperCase() : text;
}

/** What a paragraph gets from its style and its list: a place in the outline, and a number. */
export class WordStyles {
  private readonly styles = new Map<string | undefined, Element>();
  private readonly lists = new Map<string | undefined, Element>();
  private readonly designs = new Map<string | undefined, Element>();
  private readonly counters = new Map<Element | undefined, number[]>();
  private readonly started = new Set<Element>();

  /** From the `style`, `num` and `abstractNum` elements of the document. */
  constructor(definitions: readonly Element[]) {
    for (const element of definitions) {
      const { styleId, numId, abstractNumId } = element.attributes;
      if (element.name === 'style' && styleId) this.styles.set(styleId, element);
      if (element.name === 'num' && numId) this.lists.set(numId, element);
      if (element.name === 'abstractNum') this.designs.set(abstractNumId, element);
    }
  }

  /** A style's id is in the author's language, but its name is always the English one. */
  getHeadingLevel(paragraph: Element): number | undefined {
    for (const source of this.listInheritedStyles(paragraph)) {
      const outline = settingAt(source, 'pPr', 'outlineLvl');
      if (outline !== undefined) return Number(outline) < 9 ? Number(outline) + 1 : undefined;
      const name = settingAt(source, 'name') ?? settingAt(source, 'pPr', 'pStyle') ?? '';
      const [isHeading, level = 1] = /^(?:heading ?([1-9])|title)$/i.exec(name) ?? [];
      if (isHeading) return Number(level);
    }
    return undefined;
  }

  /** The paragraph's bullet or number, with a space. Call it once for each paragraph, in order. */
  nextListMarker(paragraph: Element): string {
    const inherited = (name: string): string | undefined =>
      this.listInheritedStyles(paragraph)
        .map((source) => settingAt(source, 'pPr', 'numPr', name))
        .find(Boolean);
    const list = this.lists.get(inherited('numId'));
    if (!list) return '';
    const depth = Math.min(8, Number(inherited('ilvl')) || 0);
    const design = this.designs.get(settingAt(list, 'abstractNumId'));
    const levels = elementsIn(design, 'lvl');
    if (settingAt(levels[depth], 'numFmt') === 'bullet') return '- ';

    const startOf = (level: number): number => Number(settingAt(levels[level], 'start') ?? 1);
    const counts = (this.counters.get(design) ?? []).slice(0, depth + 1);
    const override = elementsIn(list, 'lvlOverride').find(
      ({ attributes }) => Number(attributes.ilvl) === depth,
    );
    const restart = this.started.has(list) ? undefined : settingAt(override, 'startOverride');
    counts[depth] = restart ? Number(restart) : (counts[depth] ?? startOf(depth) - 1) + 1;
    this.started.add(list);
    this.counters.set(design, counts);
    const label = (settingAt(levels[depth], 'lvlText') ?? '').replace(
      /%(\d)/g,
      (_, digit: string) => {
        const level = Number(digit) - 1;
        return numeral(counts[level] ?? startOf(level), settingAt(levels[level], 'numFmt'));
      },
    );
    return label && `${label} `;
  }

  /** A setting of a run of text: its own, or that of its character style. */
  getTextRunProperty(run: Element, name: string): Element | undefined {
    return this.listInheritedStyles(run, settingAt(run, 'rPr', 'rStyle'))
      .map((source) => elementAt(source, 'rPr', name))
      .find(Boolean);
  }

  /** A setting that a paragraph's style gives to all its runs. */
  getParagraphRunProperty(paragraph: Element, name: string): Element | undefined {
    return this.listInheritedStyles(paragraph)
      .slice(1)
      .map((style) => elementAt(style, 'rPr', name))
      .find(Boolean);
  }

  private listInheritedStyles(
    element: Element,
    styleId = settingAt(element, 'pPr', 'pStyle'),
  ): Element[] {
    const chain = [element];
    let style = this.styles.get(styleId);
    while (style && chain.push(style) < MAX_INHERITANCE)
      style = this.styles.get(settingAt(style, 'basedOn'));
    return chain;
  }
}
