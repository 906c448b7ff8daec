import type { Handler } from 'htmlparser2';

/** Elements below this depth lose their tags and keep their text, so that walks cannot overflow. */
const MAX_DEPTH = 200;

export interface Element {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly children: (Element | string)[];
}

/** Programs choose their own namespace prefixes, so names go without. */
function localName(name: string): string {
  return name.slice(name.indexOf(':') + 1);
}

/** Builds the outermost elements that `wanted` picks, and hands each over when it is complete. */
export function treeBuilder(
  wanted: (name: string) => boolean,
  done: (element: Element) => void,
  started?: (element: Element) => void,
): Partial<Handler> {
  const open: Element[] = [];
  let flattened = 0;
  return {
    onopentag(tag, attributes) {
      const name = localName(tag);
      if (open.length === 0 && !wanted(name)) return;
      if (open.length >= MAX_DEPTH) {
        flattened++;
        return;
      }
      for (const key in attributes)
        if (key.includes(':')) attributes[localName(key)] = attributes[key] ?? '';
      const element = { name, attributes, children: [] };
      if (open.length === 0) started?.(element);
      open.at(-1)?.children.push(element);
      open.push(element);
    },
    ontext(text) {
      open.at(-1)?.children.push(text);
    },
    onclosetag() {
      if (flattened > 0) {
        flattened--;
        open.at(-1)?.children.push(' ');
        return;
      }
      const element = open.pop();
      if (element && open.length === 0) done(element);
    },
  };
}

export function elementsIn(parent: Element | undefined, name?: string): Element[] {
  return (parent?.children ?? []).filter(
    (child): child is Element => typeof child !== 'string' && (!name || child.name === name),
  );
}

/** The first element down that path of names. */
export function elementAt(parent: Element | undefined, ...path: string[]): Element | undefined {
  return path.reduce((element, name) => elementsIn(element, name)[0], parent);
}

/** The outermost elements with one of those names, at any depth. */
export function findAll(parent: Element, ...names: string[]): Element[] {
  return elementsIn(parent).flatMap((child) =>
    names.includes(child.name) ? child : findAll(child, ...names),
  );
}

export function textIn(node: Element | string | undefined): string {
  return typeof node === 'object' ? node.children.map(textIn).join('') : (node ?? '');
}

/** Whether an Office switch such as `<w:strike/>` is there, and not turned off. */
export function isOn(setting: Element | undefined): boolean {
  return setting !== undefined && !['0', 'false', 'off'].includes(setting.attributes.val ?? '');
}
